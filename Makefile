BIN := .venv/bin
export PATHSCALE_CACHE ?= $(CURDIR)/_build/cache
KIT := PYTHONPATH=book/_ext $(BIN)/python -m bookkit
OUT ?= _build/preview

.PHONY: page
page:
	@$(KIT).preview $(PAGE) --out "$(OUT)" --shots $(SHOTS)
