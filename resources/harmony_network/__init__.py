"""The recipe for the weights in `syncplayer/harmony/network.npz`. See docs/harmony.md."""
