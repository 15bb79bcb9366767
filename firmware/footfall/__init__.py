"""Footfall: everything that runs on the board. app.py joins the parts."""
