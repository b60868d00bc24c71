# Generated from the settings by docs/update.py. Do not edit.
$schema: https://json-schema.org/draft/2020-12/schema
title: parityflow's config
type: object
additionalProperties: false
properties:
  columns:
    additionalProperties:
      anyOf:
      - anyOf:
        - type:
          - string
          - number
        - items:
            type:
            - string
            - number
          minItems: 1
          type: array
        - $ref: '#/$defs/YearAndMonth'
      - type: 'null'
    description: 'DHS name: your file''s name, or `null` to leave it unread. A date may be `{year: …,
      month: …}`, and `v021` a list. `*` stands for a birth''s slot number. `v000` may be two letters
      for the country, so that its surveys give a trend.'
    type: object
  births:
    anyOf:
    - type:
      - string
      - number
    - type: 'null'
    description: 'A second table, with a row for each birth: a file, or a member of the women''s zip.
      `b3`, `b4` and `b5` in `columns` then name its columns.'
  join:
    anyOf:
    - additionalProperties:
        anyOf:
        - type:
          - string
          - number
        - type:
          - string
          - number
          - 'null'
      minProperties: 1
      type: object
    - type:
      - string
      - number
    - items:
        type:
        - string
        - number
      type: array
    - type: 'null'
    description: 'The columns that identify the mother in both tables, or a mapping from the women''s
      names to the births''. Unset: `caseid`.'
  weights:
    description: '`equal` is for a survey that has no weight.'
    enum:
    - sample
    - equal
    type: string
  blanks:
    description: 'Codes that mean no value: a list for the dates, or lists by variable.'
    anyOf:
    - anyOf:
      - items:
          anyOf:
          - type: integer
          - type: number
          - type:
            - string
            - number
        type: array
      - type:
        - string
        - number
        - 'null'
    - additionalProperties:
        anyOf:
        - items:
            anyOf:
            - type: integer
            - type: number
            - type:
              - string
              - number
          type: array
        - type:
          - string
          - number
          - 'null'
      type: object
  keep:
    additionalProperties:
      $ref: '#/$defs/Condition'
    description: Conditions, written as a case's, that pick the records of this survey.
    type: object
  by:
    anyOf:
    - items:
        type:
        - string
        - number
      type: array
    - type:
      - string
      - number
      - 'null'
    description: Groupings. A colon crosses them. `total` is always estimated.
  also_by:
    anyOf:
    - items:
        type:
        - string
        - number
      type: array
    - type:
      - string
      - number
      - 'null'
    description: Groupings to add to `by`.
  cases:
    anyOf:
    - additionalProperties:
        anyOf:
        - anyOf:
          - additionalProperties:
              $ref: '#/$defs/Condition'
            type: object
          - type: 'null'
        - type:
          - string
          - number
          - 'null'
      type: object
    - type:
      - string
      - number
    - items:
        type:
        - string
        - number
      type: array
    description: Births that the birth-order methods count. Yours join the standard four; `null` drops
      one.
  categories:
    anyOf:
    - additionalProperties:
        anyOf:
        - additionalProperties:
            additionalProperties:
              $ref: '#/$defs/Condition'
            type: object
          minProperties: 1
          type: object
        - type:
          - string
          - number
          - 'null'
      type: object
    - type:
      - string
      - number
    - items:
        type:
        - string
        - number
      type: array
    description: 'New variables, each as labels and their conditions: `{schooling: {none: {v106: 0}, some:
      {v106: [1, 2, 3]}}}`. Overlaps are refused.'
  zones:
    anyOf:
    - additionalProperties:
        anyOf:
        - items:
            type:
            - string
            - number
          type: array
        - type:
          - string
          - number
          - 'null'
      type: object
    - type: 'null'
    description: 'Each zone with its regions, which need not all be in every survey. Unset: India''s six
      zones.'
  districts:
    description: 'Adds the grouping `district`: `true` for the NFHS round''s own, or the name of a variable
      nested in regions.'
  strata:
    anyOf:
    - type:
      - string
      - number
    - type: 'null'
    description: 'The design''s strata: a variable or a crossing, as `v022` or `region:residence`. Unset:
      DHS''s unstratified jackknife.'
  twins:
    description: Whether parity counts `births` or `deliveries`. `direct` always counts births.
    enum:
    - births
    - deliveries
    type: string
  round:
    anyOf:
    - type:
      - string
      - number
    - type: 'null'
    description: The NFHS round expected. It stands in for v000 where that is missing.
  sample:
    description: 'Who is in the file. `auto` judges from the records. With `all_women` or `ever_married`,
      a doubt about that is only flagged. `subset` studies the women in the file, whoever they are: every
      figure is given, flagged.'
    enum:
    - auto
    - all_women
    - ever_married
    - subset
    type: string
  direct_months:
    description: The months before the interview that the TFR covers.
    maximum: 120
    minimum: 12
    type: integer
  direct_years:
    description: Spans of Gregorian years, as `[[2011, 2013]]`, each of which also gets ASFRs and a TFR
      from `direct`.
    items:
      anyOf:
      - maxItems: 2
        minItems: 2
        prefixItems:
        - minimum: 1900
          maximum: 2200
          type: integer
        - minimum: 1900
          maximum: 2200
          type: integer
        type: array
      - type:
        - string
        - number
        - 'null'
    type: array
  growth_rate:
    anyOf:
    - anyOf:
      - minimum: -0.1
        maximum: 0.1
        type: number
      - additionalProperties:
          minimum: -0.1
          maximum: 0.1
          type: number
        type: object
    - type: 'null'
    description: 'Yearly growth r, as 0.016 for 1.6%. Unset: ln(G·l₁) / mean age.'
  grr:
    anyOf:
    - anyOf:
      - exclusiveMinimum: 0
        maximum: 6
        type: number
      - additionalProperties:
          exclusiveMinimum: 0
          maximum: 6
          type: number
        type: object
    - type: 'null'
    description: 'Gross reproduction rate G. Unset: 0.488 × the TFR.'
  infant_survival:
    anyOf:
    - anyOf:
      - exclusiveMinimum: 0
        maximum: 1
        type: number
      - additionalProperties:
          exclusiveMinimum: 0
          maximum: 1
          type: number
        type: object
    - type: 'null'
    description: 'Survival to age one, l₁. Unset: from children born 12-71 months ago.'
  p0:
    anyOf:
    - anyOf:
      - exclusiveMinimum: 0
        maximum: 1
        type: number
      - additionalProperties:
          exclusiveMinimum: 0
          maximum: 1
          type: number
        type: object
    - type: 'null'
    description: 'P0 of the birth-order methods. Unset: the share of mothers among the case''s women,
      or among women aged 45+ if only mothers can meet the case.'
  closed_interval_years:
    description: The birth interval that `yadava_2006` assumes.
    exclusiveMaximum: 10
    exclusiveMinimum: 0
    type: number
  mean_age:
    anyOf:
    - minimum: 10
      maximum: 55
      type: number
    - type: 'null'
    description: 'Blacker''s M for a table of births. Unset: from the table.'
  horizon:
    description: Months C after which an interval is taken never to close.
    maximum: 360
    minimum: 60
    type: integer
  ever_married_share:
    anyOf:
    - anyOf:
      - exclusiveMinimum: 0
        maximum: 1
        type: number
      - additionalProperties:
          exclusiveMinimum: 0
          maximum: 1
          type: number
        type: object
    - type: 'null'
    description: 'Turns TMFR into TFR. Unset: the ever married among women aged 45+.'
  life_table_step:
    description: Months in a `life_table` step.
    maximum: 60
    minimum: 1
    type: integer
  schedule_cohort_age:
    description: The youngest age in the schedules' cohort.
    maximum: 49
    minimum: 30
    type: integer
  schedule_months:
    description: The months before the interview that the period schedules cover.
    maximum: 120
    minimum: 12
    type: integer
  schedule_orders:
    description: The last birth order fitted; higher ones enter as observed.
    maximum: 10
    minimum: 2
    type: integer
  schedule_fit:
    description: '`density` fits c·f(x) as the paper did; ages are then ½ year low.'
    enum:
    - interval
    - density
    type: string
  years:
    anyOf:
    - items:
        type: integer
      type: array
    - type:
      - string
      - number
      - 'null'
    - type: 'null'
    description: 'Years or cohorts to estimate from an HFD file. Unset: all.'
  mrbi_by:
    anyOf:
    - items:
        type:
        - string
        - number
      type: array
    - type:
      - string
      - number
      - 'null'
    description: Groupings that get an `mrbi` fit. They are added to `by`.
  mrbi_model:
    description: '`parity` adds the parity-dependent model, for surveys.'
    enum:
    - special
    - parity
    type: string
  mrbi_union_ages:
    description: '`mrbi` takes women with these ages at first union, inclusive.'
    maxItems: 2
    minItems: 2
    prefixItems:
    - minimum: 0
      type: integer
    - maximum: 60
      type: integer
    type: array
  mrbi_years_married:
    description: '`mrbi` takes women with these years since first union, inclusive.'
    maxItems: 2
    minItems: 2
    prefixItems:
    - minimum: 0
      type: integer
    - maximum: 60
      type: integer
    type: array
  mrbi_cut_years:
    description: '`mrbi` ends each history this many years after first union.'
    maximum: 25
    minimum: 5
    type: integer
  mrbi_rest_years:
    anyOf:
    - items:
        exclusiveMinimum: 0
        type: number
      type: array
    - type:
      - string
      - number
      - 'null'
    description: The non-susceptible periods h.
  mrbi_rest_shares:
    anyOf:
    - items:
        exclusiveMinimum: 0
        type: number
      type: array
    - type:
      - string
      - number
      - 'null'
    description: The share of women with each h.
  covariates:
    additionalProperties:
      anyOf:
      - type:
        - string
        - number
      - type: 'null'
    description: Each covariate of the Cox models and of `adjusted`, with its reference level, `null`
      for the first level, or `linear` for a number.
    type: object
  cox_parities:
    anyOf:
    - items:
        minimum: 0
        maximum: 9
        type: integer
      type: array
    - type:
      - string
      - number
      - 'null'
    description: Parities that get a Cox model.
  cox_by:
    anyOf:
    - items:
        type:
        - string
        - number
      type: array
    - type:
      - string
      - number
      - 'null'
    description: Groupings that get Cox models and adjusted ratios. They are added to `by`.
  period_months:
    description: The months before the interview that period PPRs cover.
    maximum: 180
    minimum: 12
    type: integer
  trend_windows:
    description: Windows in the `period` trend, the latest included; 0 for none.
    maximum: 10
    minimum: 0
    type: integer
  trend_age_limit:
    anyOf:
    - minimum: 20
      maximum: 50
      type: integer
    - type: 'null'
    description: 'Trends count only the months lived before this age. Unset: the oldest age observed throughout
      the earliest window, usually 35.'
  calendar_by:
    anyOf:
    - items:
        type:
        - string
        - number
      type: array
    - type:
      - string
      - number
      - 'null'
    description: Groupings that get calendar years. They are added to `by`.
  boundaries:
    anyOf:
    - additionalProperties:
        anyOf:
        - $ref: '#/$defs/BoundaryFile'
        - type:
          - string
          - number
          - 'null'
      type: object
    - type:
      - string
      - number
    - items:
        type:
        - string
        - number
      type: array
    description: 'Grouping: a GeoJSON file or shapefile to map it with, or `{file, field, names, layer}`
      to say how its areas match.'
  methods:
    anyOf:
    - items:
        type:
        - string
        - number
      minItems: 1
      type: array
    - type:
      - string
      - number
      - 'null'
    description: 'Methods to run. Unset: all but `adjusted`.'
  contrast_methods:
    anyOf:
    - items:
        type:
        - string
        - number
      type: array
    - type:
      - string
      - number
      - 'null'
    description: Methods whose groups are set against a reference, as far as they run.
  references:
    additionalProperties:
      type:
      - string
      - number
    description: 'Grouping: its reference group, or `total`. Unset: rural, no son preference, no education,
      and otherwise the whole survey.'
    type: object
  jackknife_replicates:
    description: A group with more clusters gets a grouped jackknife with this many replicates. `direct`
      and `cohort` are always delete-one.
    minimum: 50
    type: integer
  microdata:
    description: '`csv` and `stata` add copies of the microdata in that format.'
    enum:
    - parquet
    - csv
    - stata
    type: string
  figures:
    $ref: '#/$defs/FigureSettings'
    description: 'How figures are saved: `formats` (png, svg, pdf), `dpi`, `style` (a matplotlib style)
      and `captions`.'
  decimal:
    anyOf:
    - enum:
      - .
      - ','
      type: string
    - type: 'null'
    description: A published table's decimal mark, where it is ambiguous.
  sheet:
    anyOf:
    - type:
      - string
      - number
    - type: 'null'
    description: The sheet to read, in a workbook with several.
  run:
    anyOf:
    - items:
        type:
        - string
        - number
      minItems: 1
      type: array
    - type:
      - string
      - number
      - 'null'
    description: 'Survey names, files, folders or patterns. Unset: each of `surveys` that has a `file`
      or `simulate`, or else a simulated survey.'
  out:
    description: The output folder. `--out` overrides it.
    type:
    - string
    - number
  study_samples:
    anyOf:
    - minimum: 2
      type: integer
    - type: 'null'
    description: 'Surveys of each population in the study. Unset: as many as were published.'
  surveys:
    additionalProperties:
      $ref: '#/$defs/SurveyEntry'
    description: 'Name: a `file` or `simulate`, and any settings of its own.'
    type: object
$defs:
  BoundaryFile:
    additionalProperties: false
    description: A boundary file, and how to match its areas with a grouping's.
    properties:
      file:
        description: A GeoJSON file, a shapefile or a zip of them.
        minLength: 1
        type:
        - string
        - number
      field:
        anyOf:
        - type:
          - string
          - number
        - type: 'null'
        description: The field with the areas' names or codes.
      names:
        additionalProperties:
          anyOf:
          - items:
              type:
              - string
              - number
            type: array
          - type:
            - string
            - number
            - 'null'
        description: 'The survey''s name: the file''s name or names. `null` leaves it unmatched.'
        type: object
      layer:
        anyOf:
        - type:
          - string
          - number
        - type: 'null'
        description: The layer to use, in a zip with several.
    required:
    - file
    title: BoundaryFile
    type: object
  Condition:
    anyOf:
    - additionalProperties: false
      description: Inclusive bounds, and codes or labels to keep or to drop. A missing value never passes.
      properties:
        min:
          anyOf:
          - type: number
          - type: 'null'
        max:
          anyOf:
          - type: number
          - type: 'null'
        in:
          anyOf:
          - anyOf:
            - items:
                anyOf:
                - type: integer
                - type: number
                - type:
                  - string
                  - number
              minItems: 1
              type: array
            - type: 'null'
          - type:
            - string
            - number
            - 'null'
        not:
          anyOf:
          - anyOf:
            - items:
                anyOf:
                - type: integer
                - type: number
                - type:
                  - string
                  - number
              minItems: 1
              type: array
            - type: 'null'
          - type:
            - string
            - number
            - 'null'
      title: Condition
      type: object
    - type:
      - string
      - number
    - items:
        type:
        - string
        - number
      type: array
  FigureSettings:
    additionalProperties: false
    description: How the figures are saved.
    properties:
      formats:
        anyOf:
        - items:
            enum:
            - png
            - svg
            - pdf
            type: string
          type: array
        - type:
          - string
          - number
          - 'null'
        description: Any of png, svg and pdf. `[]` saves only the CSV files.
      dpi:
        description: Dots per inch of the PNG files.
        maximum: 1200
        minimum: 72
        type: integer
      style:
        anyOf:
        - type:
          - string
          - number
        - type: 'null'
        description: A matplotlib style, by name or as a .mplstyle file, applied over parityflow's own.
      captions:
        description: '`false` leaves out titles and notes, which a journal sets itself.'
        type: boolean
    title: FigureSettings
    type: object
  Simulation:
    additionalProperties: false
    description: A simulated population, and the survey drawn from it.
    properties:
      women:
        description: Women interviewed.
        maximum: 10000000
        minimum: 100
        type: integer
      clusters:
        anyOf:
        - minimum: 2
          maximum: 1000000
          type: integer
        - type: 'null'
        description: 'Sample clusters. Unset: about 24 women in each.'
      seed:
        description: The same seed and settings give the same survey.
        minimum: 0
        type: integer
      round:
        description: The NFHS round whose dates, codes and variables the survey has.
        enum:
        - nfhs1
        - nfhs2
        - nfhs3
        - nfhs4
        - nfhs5
        type: string
      ever_married:
        anyOf:
        - type: boolean
        - type: 'null'
        description: 'Interview ever-married women only. Unset: as the round did.'
      states:
        anyOf:
        - minimum: 1
          maximum: 36
          type: integer
        - type: 'null'
        description: 'How many states, Uttar Pradesh first. Unset: all of the round''s.'
      columns:
        anyOf:
        - minimum: 1
          maximum: 32767
          type: integer
        - type: 'null'
        description: Pad the written file with filler variables to this many columns.
      ppr:
        description: 'Base progression in January 2005: from marriage to a first birth, then from parity
          1, 2, … The last is repeated.'
        items:
          minimum: 0
          maximum: 0.999
          type: number
        maxItems: 18
        minItems: 1
        type: array
      never_married:
        description: The share who never marry.
        maximum: 0.5
        minimum: 0
        type: number
      decline:
        description: Yearly rate of fall in the hazard of second and later births; 0 for constant fertility.
        maximum: 0.05
        minimum: 0
        type: number
      growth_rate:
        description: Yearly growth of cohorts; it sets the age structure.
        maximum: 0.05
        minimum: -0.03
        type: number
      age_effect:
        description: 'How fast sterility comes with age: at 1, 35% are sterile by 40; at 0, nobody before
          50.'
        maximum: 5
        minimum: 0
        type: number
      son_preference:
        description: A mother who prefers sons and has borne none has 1 + this times the hazard of another
          birth.
        maximum: 5
        minimum: 0
        type: number
      sex_selection:
        description: From the second birth, the share of girls not carried to term by mothers who prefer
          sons and have borne none.
        maximum: 1
        minimum: 0
        type: number
      twin_rate:
        description: The share of deliveries that are twins.
        maximum: 0.2
        minimum: 0
        type: number
      infant_mortality:
        description: The probability of dying before age 1.
        maximum: 0.5
        minimum: 0
        type: number
      child_mortality:
        description: The probability of dying between ages 1 and 5.
        maximum: 0.5
        minimum: 0
        type: number
      differentials:
        description: Fertility and marriage differ by state, residence and education.
        type: boolean
      cluster_variation:
        description: Standard deviation between clusters of the log hazard of second and later births.
        maximum: 1
        minimum: 0
        type: number
      district_variation:
        description: The same between districts, in NFHS-4 and -5.
        maximum: 1
        minimum: 0
        type: number
      district_marriage_variation:
        description: Standard deviation between those districts of the log share who never marry.
        maximum: 1
        minimum: 0
        type: number
    title: Simulation
    type: object
  SurveyEntry:
    additionalProperties: false
    description: Where a survey comes from. Its other keys are settings, checked with the defaults.
    properties:
      file:
        anyOf:
        - type:
          - string
          - number
        - type: 'null'
      simulate:
        anyOf:
        - $ref: '#/$defs/Simulation'
        - type: 'null'
      columns:
        $ref: '#/properties/columns'
      births:
        $ref: '#/properties/births'
      join:
        $ref: '#/properties/join'
      weights:
        $ref: '#/properties/weights'
      blanks:
        $ref: '#/properties/blanks'
      keep:
        $ref: '#/properties/keep'
      by:
        $ref: '#/properties/by'
      also_by:
        $ref: '#/properties/also_by'
      cases:
        $ref: '#/properties/cases'
      categories:
        $ref: '#/properties/categories'
      zones:
        $ref: '#/properties/zones'
      districts:
        $ref: '#/properties/districts'
      strata:
        $ref: '#/properties/strata'
      twins:
        $ref: '#/properties/twins'
      round:
        $ref: '#/properties/round'
      sample:
        $ref: '#/properties/sample'
      direct_months:
        $ref: '#/properties/direct_months'
      direct_years:
        $ref: '#/properties/direct_years'
      growth_rate:
        $ref: '#/properties/growth_rate'
      grr:
        $ref: '#/properties/grr'
      infant_survival:
        $ref: '#/properties/infant_survival'
      p0:
        $ref: '#/properties/p0'
      closed_interval_years:
        $ref: '#/properties/closed_interval_years'
      mean_age:
        $ref: '#/properties/mean_age'
      horizon:
        $ref: '#/properties/horizon'
      ever_married_share:
        $ref: '#/properties/ever_married_share'
      life_table_step:
        $ref: '#/properties/life_table_step'
      schedule_cohort_age:
        $ref: '#/properties/schedule_cohort_age'
      schedule_months:
        $ref: '#/properties/schedule_months'
      schedule_orders:
        $ref: '#/properties/schedule_orders'
      schedule_fit:
        $ref: '#/properties/schedule_fit'
      years:
        $ref: '#/properties/years'
      mrbi_by:
        $ref: '#/properties/mrbi_by'
      mrbi_model:
        $ref: '#/properties/mrbi_model'
      mrbi_union_ages:
        $ref: '#/properties/mrbi_union_ages'
      mrbi_years_married:
        $ref: '#/properties/mrbi_years_married'
      mrbi_cut_years:
        $ref: '#/properties/mrbi_cut_years'
      mrbi_rest_years:
        $ref: '#/properties/mrbi_rest_years'
      mrbi_rest_shares:
        $ref: '#/properties/mrbi_rest_shares'
      covariates:
        $ref: '#/properties/covariates'
      cox_parities:
        $ref: '#/properties/cox_parities'
      cox_by:
        $ref: '#/properties/cox_by'
      period_months:
        $ref: '#/properties/period_months'
      trend_windows:
        $ref: '#/properties/trend_windows'
      trend_age_limit:
        $ref: '#/properties/trend_age_limit'
      calendar_by:
        $ref: '#/properties/calendar_by'
      boundaries:
        $ref: '#/properties/boundaries'
      methods:
        $ref: '#/properties/methods'
      contrast_methods:
        $ref: '#/properties/contrast_methods'
      references:
        $ref: '#/properties/references'
      jackknife_replicates:
        $ref: '#/properties/jackknife_replicates'
      microdata:
        $ref: '#/properties/microdata'
      figures:
        $ref: '#/properties/figures'
      decimal:
        $ref: '#/properties/decimal'
      sheet:
        $ref: '#/properties/sheet'
    title: SurveyEntry
    type: object
  YearAndMonth:
    additionalProperties: false
    description: A date that the file holds in two columns.
    properties:
      year:
        type:
        - string
        - number
      month:
        type:
        - string
        - number
    required:
    - year
    - month
    title: YearAndMonth
    type: object
