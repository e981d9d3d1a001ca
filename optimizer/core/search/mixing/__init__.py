"""Orders with several sizes of stock: which pieces to take, and what to put on them."""
