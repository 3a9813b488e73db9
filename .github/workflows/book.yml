name: Check and publish

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    outputs:
      colab: ${{ steps.colab.outputs.artifact-id }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - uses: actions/cache@v4
        with:
          path: ~/.cache/ftslib
          key: data-${{ hashFiles('ftslib/datasets/catalogue.csv') }}
      - name: Install TeX
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq --no-install-recommends \
            texlive-xetex texlive-fonts-recommended fonts-texgyre fonts-texgyre-math poppler-utils
      - run: make data
      - run: FTSLIB_DATA="$HOME/.cache/ftslib" bash .ci/run
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _build/html
      - id: colab
        uses: actions/upload-artifact@v4
        with: {name: colab, path: _build/colab, if-no-files-found: ignore}

  # Tests that need remote data are skipped here. Publishing does not wait for these jobs.
  systems:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: windows-latest, python: "3.12"}
          - {os: macos-latest, python: "3.13"}
          - {os: ubuntu-latest, python: "3.14"}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - if: runner.os == 'macOS'
        run: brew install libomp  # for LightGBM
      - run: python scripts/tasks.py unit
      - run: python scripts/tasks.py book

  conda:
    runs-on: ubuntu-latest
    container: condaforge/miniforge3:latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: conda env create -f environment.yml
      - run: conda run -n ftslib python scripts/tasks.py --no-venv book

  publish:
    if: github.event_name == 'push'
    needs: check
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4

  # Colab opens notebooks only from a branch. There are none until _config.yml names the repository.
  colab:
    if: github.event_name == 'push' && needs.check.outputs.colab
    needs: check
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: {name: colab}
      - env:
          REMOTE: https://x-access-token:${{ github.token }}@github.com/${{ github.repository }}
        run: |
          git init --quiet --initial-branch colab
          git add .
          git -c user.name="The ftslib developers" -c user.email= commit --quiet --message "Notebooks of $GITHUB_SHA"
          git push --force "$REMOTE" colab
