"""What the game is made of (sections 3.1 and 3.2). Nothing here simulates or solves.

Read `network`, `game`, `attacks` and `monitors`, in that order. `datasets` has the network of section 5, and
`checks`, `display`, `files` and `pivotal` are helpers that can be skipped.

Users name nodes by their own labels. Inside the library a node or an edge is a *position*: its index in the
sorted lists of a `Network`.
"""

import lazy_loader

__getattr__, _, _ = lazy_loader.attach(__name__, ["datasets"])  # for `kl.datasets`
