format: jb-book
root: book/index
parts:
  - caption: The dissertation
    numbered: 3
    chapters:
      - file: book/01_introduction
      - file: book/02_functional_data
      - file: book/03_functional_time_series
      - file: book/04_prediction_error
        sections:
          - file: notebooks/error_simulation
          - file: notebooks/sydney
          - file: notebooks/gayndah
          - file: notebooks/graz
          - file: notebooks/coverage
      - file: book/05_stochastic_volatility
        sections:
          - file: book/05b_volatility_inference
          - file: notebooks/sv_simulation
          - file: notebooks/spy
  - caption: The companion papers
    numbered: 3
    chapters:
      - file: book/06_choosing_forecasters
        sections:
          - file: notebooks/aue_simulation
          - file: notebooks/graz_comparison
          - file: notebooks/league
      - file: book/07_noisy_curves
        sections:
          - file: notebooks/euribor
          - file: notebooks/electricity
          - file: notebooks/price_benchmark
      - file: book/08_farma_and_tests
        sections:
          - file: notebooks/farma_simulation
          - file: notebooks/traffic
          - file: notebooks/robustness
      - file: book/09_bayesian_volatility
        sections:
          - file: notebooks/option_risk
  - caption: In practice
    numbered: 3
    chapters:
      - file: book/10_your_own_data
        sections:
          - file: notebooks/your_data
  - caption: Further topics
    numbered: 3
    chapters:
      - file: book/11_change_and_outliers
        sections:
          - file: notebooks/changes
      - file: book/12_frequency_domain
        sections:
          - file: notebooks/graz_dynamic
      - file: book/13_curves_that_trend
        sections:
          - file: notebooks/mortality
          - file: notebooks/yields
  - caption: Appendices
    chapters:
      - file: book/gallery
      - file: book/which_method
      - file: book/scoreboard
      - file: book/notes/index
        sections:
          - file: book/notes/prediction_error
          - file: book/notes/volatility
          - file: book/notes/aue
          - file: book/notes/sen
          - file: book/notes/wei
          - file: book/notes/jang
      - file: book/source_map
      - file: book/running
      - file: book/course_plan
      - file: book/notation
      - file: book/glossary
      - file: book/subject_index
      - file: book/api/index
        sections:
          - file: book/api/curves
          - file: book/api/forecasting
          - file: book/api/diagnostics
          - file: book/api/volatility
          - file: book/api/further
          - file: book/api/tools
      - file: book/bibliography
