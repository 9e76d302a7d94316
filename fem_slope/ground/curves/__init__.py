"""How the modulus of a soil falls, and its damping rises, with shear strain."""
