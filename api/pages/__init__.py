"""Pages for people. The `router` of every module here that has one is mounted."""
