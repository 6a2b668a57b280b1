"""Questions to one model: transitions, reliability, energy and forecasts."""
