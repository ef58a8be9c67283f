// The outline's named areas.

const MOST_AREA_NAMES = 60;
const ROOM_IN_AREA = 45; // pixels across; a smaller area is not named

class Areas {
  constructor() {
    [this.middles, this.northWest, this.southEast] = ["area", "areaNorthWest", "areaSouthEast"].map(projected);
    this.sought = null;
  }

  boxOf(area) {
    const { northWest, southEast } = this;
    return { left: northWest.x[area], top: northWest.y[area], right: southEast.x[area], bottom: southEast.y[area] };
  }

  // As `paintNames` takes them: that of the area which was `sought`, and those of the `others` that have room.
  names(view) {
    const name = (area, font, colour) => ({ text: data.areaNames[area], pixel: view.pixel(this.middles, area), gap: 0, font, colour });
    const hasRoom = (area) => area !== this.sought && (this.southEast.x[area] - this.northWest.x[area]) * view.scale >= ROOM_IN_AREA;
    const shown = [...view.visible(this.middles, [...data.areaNames.keys()].filter(hasRoom))].slice(0, MOST_AREA_NAMES);
    return {
      sought: this.sought === null ? [] : [{ ...name(this.sought, "italic 700 14px", INK), isLeading: true }],
      others: shown.map((area) => ({ ...name(area, "italic 12px", data.colours.area), isLeading: true })),
    };
  }
}
