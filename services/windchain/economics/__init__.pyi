from .market import Offer as Offer
