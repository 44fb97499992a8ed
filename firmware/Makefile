# make          builds build/wheels.hex for an ATmega328P at 16 MHz (Arduino Uno or Nano)
# make flash    builds it and writes it to the board on PORT
# Set the chair's figures in wheels/config.h, or for one build: make DEFINES=-DOPEN_LOOP=1
# With BOARD=servo, both do the same for the orthosis, whose figures are in servo/config.h.

BOARD ?= wheels
PORT ?= /dev/ttyACM0
BUILD ?= build

SOURCES = $(wildcard common/*.c avr/*.c $(BOARD)/*.c)
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wundef -Wstrict-prototypes -Wvla -Werror
FLAGS = -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -Os -I. $(WARNINGS) $(DEFINES)

.PHONY: all flash clean

# Always built afresh: it takes a second, and an image with stale settings must never be flashed.
all:
	@command -v avr-gcc >/dev/null || { echo "Install gcc-avr and avr-libc first." >&2; exit 1; }
	@mkdir -p $(BUILD)
	avr-gcc $(FLAGS) $(SOURCES) -o $(BUILD)/$(BOARD).elf
	@! avr-nm $(BUILD)/$(BOARD).elf | grep -w malloc || { echo "No heap is allowed." >&2; exit 1; }
	avr-objcopy -O ihex -j .text -j .data $(BUILD)/$(BOARD).elf $(BUILD)/$(BOARD).hex
	@avr-size $(BUILD)/$(BOARD).elf

# 115200 baud is Optiboot's. The old Nano bootloader, which hangs after a watchdog reset, does not
# answer at that rate, and so cannot be flashed by mistake.
flash: all
	@command -v avrdude >/dev/null || { echo "Install avrdude first." >&2; exit 1; }
	avrdude -p atmega328p -c arduino -b 115200 -P $(PORT) -D -U flash:w:$(BUILD)/$(BOARD).hex:i

clean:
	rm -f $(BUILD)/*.elf $(BUILD)/*.hex
