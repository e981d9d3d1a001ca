"""The order and its plans in arrays, as every step of the search sees them."""
