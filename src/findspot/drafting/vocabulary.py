"""The words by which people name columns, files and layers. A name is a hint, and no more."""

import re
import unicodedata
from collections.abc import Collection


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# The earlier a word, the surer it is that the column holds the type.
TYPES = (
    *("type", "typ", "tipo", "label", "class", "classe", "clase", "category", "categorie"),
    *("categoria", "kategorie", "material", "materiau", "materia", "kind", "code", "codigo"),
    *("nature", "ware", "species", "taxon", "fundart", "lu", "use", "landuse"),
)
STRATA = (
    *("period", "phase", "level", "layer", "stratum", "spit", "horizon", "couche", "niveau"),
    *("nivel", "capa", "schicht", "strato"),
)
LABELS = ("id", "find", "sf", "name", "label", "number", "no", "site", "code")
COUNTS = ("total", "count", "cou", "debitage", "sherds", "flakes", "finds", "lithic", "quantity")
WEIGHTS = ("weight", "kg")
SQUARES = _set("unit square sq quad quadrat grid carre cuadro cuadricula quadrado quadrato")
PLACES = SQUARES | _set(
    """subsquare quadrant sector secteur subsector section seccion zone zona area trench sondage
    schnitt parcel parcelle cadastral cadastre field block transect row column col line region
    district county parish commune municipality province country context locus room cluster site"""
)
IDENTIFIERS = _set("id no nr num number numero sf fid suid cat uid index key find object specimen")
SHOTS = _set("suffix shot sub seq vertex")
RECORDING = _set(
    """date time year day season campaign excavator recorder leader operator initials note comment
    remark photo source page reference prism station quality qual status accuracy visibility
    entity linetype subclasses handle paper text tessellate extrude altitude icon"""
)
# What describes a find or a site, and is not a property of the ground between them.
TRAITS = _set(
    """length len leng width breadth thickness height diameter radius size mass volume weight wt
    perimeter shape dip orient orientation bearing plunge azimuth angle elongation age bp ad bc
    population slope aspect distance dist rim longueur largeur epaisseur poids peso gewicht"""
)
FINDS = _set(
    """find artefact artifact bone fauna tooth teeth antler shell lithic flint chert flake tool
    stone pottery pot sherd shard ceramic tile brick coin metal slag glass bead charcoal wood
    skeleton os silex ceramique hueso litica ceramica knochen keramik scherben steine funde"""
)
FEATURES = _set("grave burial tomb posthole post mound barrow cairn hearth feature graber tombe")
SAMPLES = _set("sample auger shovel stp testpit probe soil borehole geochemistry muestra")
OUTLINE = re.compile(
    r"outline|bound|trench|limit|extent|area|edge|region|window|perimeter|excavation|grenze|"
    r"schnitt|emprise|\bloe\b",
    re.IGNORECASE,
)
# Layers of the surveyor's own marks. German joins its words, so these are parts of names.
MARKS = re.compile(
    r"control(?!led)|station|datum|bench.?mark|\btbm|spot.?level|height|h(ö|oe)hen|passpunkt|"
    r"festpunkt|photogram|profil|section",
    re.IGNORECASE,
)
_ELEMENTS = _set("p ca k mg mn fe zn cu sr pb ba al na ti rb zr ni cr si hg sn ph")
_ASSAYS = _set(
    "phosphate phosphorus calcium ppm ppb loi susceptibility magsus conductivity resistivity"
)


def words(name: object) -> set[str]:
    """The words of a name, without accents, and each also without a final s."""
    plain = unicodedata.normalize("NFKD", str(name)).encode("ascii", "ignore").decode()
    found = {*re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", plain), *re.findall("[A-Za-z]+", plain)}
    lowered = {word.lower() for word in found}
    return lowered | {word[:-1] for word in lowered if word.endswith("s") and len(word) > 3}


def says(name: object, vocabulary: Collection[str]) -> bool:
    """Whether a name holds one of some words."""
    return not words(name).isdisjoint(vocabulary)


def by_name(names: Collection[str], hints: tuple[str, ...]) -> list[str]:
    """The names with a hint as a word or an ending, in the order of the hints."""
    found = (
        name
        for hint in hints
        for name in names
        if hint in words(name) or (len(hint) > 3 and name.casefold().rstrip("s").endswith(hint))
    )
    return list(dict.fromkeys(found))


def is_assay(name: str) -> bool:
    """Whether a column is named for an element, an oxide or a property of soil."""
    first = re.split(r"[\W_]", name.casefold())[0]
    return re.sub(r"(?<=[a-z])\d?o\d?$", "", first) in _ELEMENTS or says(name, _ASSAYS)
