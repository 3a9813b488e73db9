# The tasks are defined in scripts/tasks.py, which also runs without make.
PYTHON ?= python3
TASKS := book pdf course data reproduce bench lint quick unit test pages floors platforms pins

.PHONY: $(TASKS) clean
.NOTPARALLEL:

reproduce: ARGS = $(NOTEBOOKS)
bench: ARGS = $(BENCHMARKS)
.DEFAULT_GOAL := book

$(TASKS):
	@$(PYTHON) scripts/tasks.py $@ $(ARGS)

clean:
	rm -rf _build
