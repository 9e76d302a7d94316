"""What the ground is at any point: its weight, its pore pressure and its strength."""
