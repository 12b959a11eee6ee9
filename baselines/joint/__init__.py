"""One rolling-horizon program over all kinds of part, which shares visits among them."""
