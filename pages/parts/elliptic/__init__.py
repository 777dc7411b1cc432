"""Parts of the Elliptic page."""
