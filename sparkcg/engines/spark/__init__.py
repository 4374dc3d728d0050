"""All that knows Spark: sessions, its two engines, and GraphFrames."""
