# make        writes the smallest design within LATENCY, and runs its bench
# make place  also places and routes it on an iCE40 HX8K

DEFACTOR ?= defactor
GRAPH    ?= ../mvp.json
TOP      ?= mvp
LATENCY  ?= 0.2us
BUILD    ?= build

.PHONY: test place
.DELETE_ON_ERROR:

test: $(BUILD)/$(TOP).vhd
	sh $(BUILD)/run_$(TOP).sh

place: $(BUILD)/report.json

$(BUILD)/$(TOP).vhd: $(GRAPH)
	$(DEFACTOR) synthesize $< --target ice40 --latency-ns $(LATENCY) --out $(BUILD)

$(BUILD)/$(TOP).v: $(BUILD)/$(TOP).vhd
	ghdl --synth --std=08 --no-formal --out=verilog $(BUILD)/$(TOP)_df_library.vhd $< -e $(TOP) > $@

$(BUILD)/$(TOP).json: $(BUILD)/$(TOP).v
	yosys -q -p "read_verilog $<; synth_ice40 -top $(TOP); delete -port $(TOP)/x:* $(TOP)/clk %d; write_json $@"

$(BUILD)/report.json: $(BUILD)/$(TOP).json
	nextpnr-ice40 --hx8k --package ct256 --json $< --seed 1 --timing-allow-fail -q --report $@
