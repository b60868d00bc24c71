# parityflow's settings. Type `parityflow run` after any change: only what depends on it is redone.

# The surveys to analyse. To swap the round, change this one line:
#   run: [nfhs3]                 one round
#   run: [nfhs3, nfhs4, nfhs5]   a trend
#   run: [data_raw]              every file in a folder; patterns such as data_raw/*IR7*.ZIP work too
run: [simulated]

# Settings at the top level are defaults. Any of them can be overridden inside a survey.
surveys:
  # Invented women, so that the pipeline runs with no download.
  simulated:
    simulate: {women: 20000, seed: 1}

  # Request these from the DHS Program and put them, still zipped, in data_raw.
  # A round is recognised from its contents, so another release or file name will do.
  nfhs1: {file: data_raw/IAIR23DT.ZIP}
  nfhs2: {file: data_raw/IAIR42DT.ZIP}
  nfhs3:
    file: data_raw/IAIR52DT.ZIP
    # Singh & Shukla's growth rates, and the groups of their Table 6.
    growth_rate: {default: 0.016, Uttar Pradesh: 0.019}
    also_by: ["region:son_preference", "region:son_preference:residence"]
  nfhs4: {file: data_raw/IAIR74DT.ZIP, districts: true}
  nfhs5: {file: data_raw/IAIR7EDT.ZIP, districts: true}

# Groupings. A colon crosses them. Also: education, wealth, religion, caste, or any
# variable of the file.
by: [total, residence, zone, region, "region:residence", son_preference, "son_preference:residence"]

# The births that the birth-order methods count. Add your own, or drop one with `null`.
cases:
  age45: {age: {min: 45}}
  obi60: {open_interval: {min: 60}}
  obi60_no_contraception: {open_interval: {min: 60}, v312: 0}
  recent_births: {months_since_birth: {min: 1, max: 36}}

# A grouping of your own: each label with its conditions. Name it in `by`.
# categories: {schooling: {none: {v106: 0}, some: {v106: [1, 2, 3]}}}

# What each group is compared with. Unset: rural, no son preference, no education, or the whole.
# references: {region: Kerala}

# Standard errors are unstratified, as DHS's published ones are, unless you name the strata.
# strata: v022

# NFHS rounds get a tile map. For real outlines, name your own GeoJSON or zipped shapefile.
# boundaries: {region: maps/states.zip, district: maps/districts.geojson}

# Cox covariates, each with its reference level.
covariates: {residence: rural, education: none}

# figures: {formats: [png, svg, pdf], dpi: 300, captions: false}

twins: births        # or deliveries
microdata: parquet   # csv or stata adds copies in that format

# Unset, these come from the survey. Each takes one number, or numbers by region.
# p0: 0.97
# growth_rate: 0.016
# grr: 1.3
# infant_survival: 0.94
# ever_married_share: 0.96

# methods: [direct, cohort, period]   # unset: all of them
