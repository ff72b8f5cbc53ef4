"""The filing as a page to click through: the reviewer's copy, and all of the preview that needs no server."""
