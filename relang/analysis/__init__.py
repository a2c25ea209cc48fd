"""Questions asked of the engine, answered as typed data."""
