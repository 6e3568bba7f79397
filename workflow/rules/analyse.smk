# Nearest and k-th neighbours, and gravity.
use rule ingest as neighbours with:
    output:
        "neighbours/{job}",
    log:
        "logs/neighbours/{job}.log",


# Pielou's S.
use rule ingest as segregation with:
    output:
        "segregation/{job}",
    log:
        "logs/segregation/{job}.log",


# Ripley's functions, density, centrography and plans.
use rule ingest as patterns with:
    output:
        "patterns/{job}",
    log:
        "logs/patterns/{job}.log",


# Global join counts.
use rule ingest as join_counts with:
    output:
        "join_counts/{job}",
    log:
        "logs/join_counts/{job}.log",


# Local indicators for categorical data.
use rule ingest as licd with:
    output:
        "licd/{job}",
    log:
        "logs/licd/{job}.log",


# Moran's I and its local forms.
use rule ingest as moran with:
    output:
        "moran/{job}",
    log:
        "logs/moran/{job}.log",


# Variograms and their models.
use rule ingest as variogram with:
    output:
        "variogram/{job}",
    log:
        "logs/variogram/{job}.log",


# Kriging.
use rule ingest as kriging with:
    output:
        "kriging/{job}",
    log:
        "logs/kriging/{job}.log",


# The other interpolators.
use rule ingest as interpolation with:
    output:
        "interpolation/{job}",
    log:
        "logs/interpolation/{job}.log",


# Advice on sampling designs.
use rule ingest as sampling with:
    output:
        "sampling/{job}",
    log:
        "logs/sampling/{job}.log",
