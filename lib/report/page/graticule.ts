import * as L from 'leaflet';
import { INK } from './colours.ts';
import { element } from './dom.ts';

const LEAST_PIXELS = 170;

function degreesText(value: number, sides: string): string {
  const size = Number(Math.abs(value).toFixed(8));
  return `${size}°${size % 180 === 0 ? '' : sides[value > 0 ? 0 : 1]}`;
}

/** Labelled meridians and parallels, which say where the map is when no coast is in sight. */
export function addGraticule(map: L.Map, pane: string): void {
  const layer = L.layerGroup().addTo(map);
  const style = { pane, color: INK, opacity: 0.07, weight: 1, interactive: false };
  const addLine = (from: L.LatLngTuple, to: L.LatLngTuple, text: string): void => {
    const icon = L.divIcon({ html: element('span', text), className: 'degrees', iconSize: [0, 0] });
    layer.addLayer(L.polyline([from, to], style));
    layer.addLayer(L.marker(from, { icon, pane, interactive: false, keyboard: false }));
  };
  map.on('moveend', () => {
    const bounds = map.getBounds();
    const [west, east] = [bounds.getWest(), bounds.getEast()];
    const [south, north] = [Math.max(-85, bounds.getSouth()), Math.min(85, bounds.getNorth())];
    const least = ((east - west) * LEAST_PIXELS) / map.getSize().x;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = (power >= 10 ? [30, 60] : [2 * power, 5 * power, 10 * power]).find((size) => size >= least) ?? 90;
    layer.clearLayers();
    for (let lon = Math.ceil(west / step) * step; lon < east; lon += step) {
      addLine([north, lon], [south, lon], degreesText(L.Util.wrapNum(lon, [-180, 180]), 'EW'));
    }
    for (let lat = Math.ceil(south / step) * step; lat < north; lat += step) {
      addLine([lat, west], [lat, east], degreesText(lat, 'NS'));
    }
  });
}
