"""What the window says about a state, as plain text and figures. No widgets."""
