"""A batch's view, shaped for the page that its label opens."""
