"""Archives: a BagIt bag in a zip file, described by RO-Crate metadata."""

FORMAT = 1
FORMAT_TAG = "Findspot-Archive-Format"
STUDY_TAG = "Findspot-Study"
AGENT_TAG = "Bag-Software-Agent"
