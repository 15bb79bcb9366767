// Figures and dates as a person reads them. The counter itself always sends metric.
"use strict";

const METRES_PER_FOOT = 0.3048;
const METRES_PER_INCH = 0.0254;
const KG_PER_POUND = 0.45359237;

const UNITS = {
  metric: { long: "km", longM: 1000, speed: "km/h", short: "m", shortM: 1 },
  imperial: { long: "mi", longM: 1609.344, speed: "mph", short: "ft", shortM: METRES_PER_FOOT },
};

function formatNumber(value, digits = 0) {
  return value.toLocaleString([], { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

function distanceFigure(metres, units) {
  return { value: formatNumber(metres / units.longM, 2), unit: units.long };
}

function formatDistance(metres, units) {
  const { value, unit } = distanceFigure(metres, units);
  return `${value} ${unit}`;
}

function speedFigure(metresPerSecond, units) {
  return { value: formatNumber((metresPerSecond * 3600) / units.longM, 1), unit: units.speed };
}

// Local time as the protocol writes it: 2026-12-20 18:30:05.
function protocolTime(date) {
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace("T", " ");
}
