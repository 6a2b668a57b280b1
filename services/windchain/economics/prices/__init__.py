"""Generate market prices that answer to synthetic wind.

1. Prices are divided by their yearly level, which gives their shape (`shape`).
2. The shape is turned into normal scores among the weeks around it (`weeks`).
3. The scores are regressed on the wind of the hours before and after (`response`).
4. A synthetic year takes the residuals of one measured year, week by week on the market's clock
   (`clock`), and adds the response to its own wind (`model`).
5. The response and the swing within a day are calibrated on synthetic wind (`calibration`).

Prices that overlap the wind by too little are matched through a reference (`matching`).
"""

from windchain.economics.prices.figures import PriceComparison, describe_prices, price_sums
from windchain.economics.prices.fitting import fit_prices
from windchain.economics.prices.matching import check_price_overlap
from windchain.economics.prices.model import PriceModel
from windchain.economics.prices.shape import price_at, shape_at

__all__ = [
    "PriceComparison",
    "PriceModel",
    "check_price_overlap",
    "describe_prices",
    "fit_prices",
    "price_at",
    "price_sums",
    "shape_at",
]
