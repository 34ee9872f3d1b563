"""SyncPlayer as an application on the desktop: its icon, its file type and its licences."""
