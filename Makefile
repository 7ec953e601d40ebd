PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs pictures benchmark-tools

demo: .venv/.product
	$(BIN)/floatline schedule src/floatline/data/example.json

test: lint
	$(BIN)/pytest -q -n auto

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build
	@echo "To read and search it, run: $(BIN)/mkdocs serve"

pictures: .venv/.test
	$(BIN)/python docs/tools/pictures.py

benchmark-tools: .venv/.test
	$(BIN)/pip install -q -c constraints.txt -e ".[benchmark]"

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install -q -c constraints.txt -e .
	touch $@

.venv/.docs: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install -q -c constraints.txt -e ".[docs]"
	touch $@ .venv/.product

.venv/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install -q -c constraints.txt -e ".[test]"
	touch $@ .venv/.product
