format: jb-book
root: book/welcome
parts:
  - caption: Foundations
    chapters:
      - file: book/why-kinship
      - file: book/primer
      - file: book/kin-as-a-population
      - file: book/integrals
      - file: book/ages-care-and-loss
      - file: book/your-own-data
  - caption: Comparing populations
    chapters:
      - file: book/two-sexes
      - file: book/two-sex-shortcuts
      - file: book/demographic-transition
      - file: book/two-transitions
      - file: book/sensitivity
  - caption: Chance
    chapters:
      - file: book/distributions
      - file: book/exact-distributions
      - file: book/chance-and-kinlessness
      - file: book/shared-lifetimes
      - file: book/between-generations
  - caption: Time and stages
    chapters:
      - file: book/changing-times
      - file: book/stages-and-causes
  - caption: Real lives
    chapters:
      - file: book/real-families
      - file: book/bereavement
  - caption: Your work
    chapters:
      - file: book/country-project
      - file: book/my-work
  - caption: Teaching
    chapters:
      - file: book/reference/teaching
      - file: book/reference/classroom
      - file: book/reference/demokin
      - file: book/reference/checks
      - file: book/reference/glossary
      - file: book/reference/notation
      - file: book/reference/bibliography
  - caption: Manual
    chapters:
      - file: book/reference/running
      - file: book/reference/widgets
      - file: book/reference/data
      - file: book/reference/formats
      - file: book/reference/conventions
      - file: book/reference/families
      - file: book/reference/loss
      - file: book/reference/tables
      - file: book/reference/stored-work
      - file: book/reference/api
      - file: book/reference/speed
      - file: book/reference/contributing
