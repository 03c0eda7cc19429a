"""Regional time series: cleaning, resampling and simulating them."""
