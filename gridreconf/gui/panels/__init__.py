"""The parts of the window. Each draws from the document, and keeps no state of the study."""
