"""The factor of safety of slip surfaces, from finite-element stresses."""
