"""What each kind of event does to a batch's figures. Every module here is loaded."""
