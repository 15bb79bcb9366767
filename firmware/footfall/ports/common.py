"""Peripherals that open the same way on both ports, given keywords and every pin."""

import os

from machine import ADC, I2C, PWM, SPI, Pin
from micropython import const

import wiring

_ADC_FULL_SCALE_MV = const(3300)


def open_spi(baudrate: int, mode: int) -> SPI:
    """The sensor's SPI bus. The nrf port rounds the rate up to a power of two of 1 MHz."""
    return SPI(
        wiring.SPI_ID,
        baudrate=baudrate,
        polarity=mode >> 1,
        phase=mode & 1,
        sck=Pin(wiring.SCK_PIN),
        mosi=Pin(wiring.MOSI_PIN),
        miso=Pin(wiring.MISO_PIN),
    )


def open_i2c(bus_id: int, scl: int, sda: int) -> I2C:
    """An I2C bus, which several parts may open and share.

    The sensor's handler can run between any two calls, so make each transaction one call:
    `readfrom_mem_into`, never `writeto(..., False)` and then a read.
    """
    rate_hz = 100_000 if wiring.LCD_ADDRESS else 400_000  # an LCD's backpack allows no more
    return I2C(bus_id, scl=Pin(scl), sda=Pin(sda), freq=rate_hz)


def open_pwm(pin: int) -> PWM:
    """A PWM output, silent to begin with."""
    return PWM(Pin(pin), freq=2000, duty_u16=0)


def random_bytes(count: int) -> bytes:
    return os.urandom(count)


def battery_percent() -> "int | None":
    """The charge, as linear in voltage; None if the board file gives no way to measure it."""
    if wiring.BATTERY_PIN is not None:
        pin_mv = ADC(Pin(wiring.BATTERY_PIN)).read_u16() * _ADC_FULL_SCALE_MV >> 16
        above_empty_mv = int(pin_mv * wiring.BATTERY_DIVIDER) - wiring.BATTERY_EMPTY_MV
        percent = 100 * above_empty_mv // (wiring.BATTERY_FULL_MV - wiring.BATTERY_EMPTY_MV)
        return max(0, min(100, percent))
    return None
