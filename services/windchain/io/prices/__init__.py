"""Read market prices, as exchanges and transparency platforms export them."""
