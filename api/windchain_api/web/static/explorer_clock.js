// A site's clock. Plots run on instants, so that an hour which occurs twice is drawn twice, and the
// browser's own time zone plays no part. A time without an offset is treated as UTC.
"use strict";

const MINUTE = 60e3, HOUR = 60 * MINUTE, DAY = 24 * HOUR;

class SiteClock {
  static offsetIn(text) {
    return /[+-]\d\d:\d\d$/.exec(text)?.[0] ?? "";
  }

  static instant(text) {
    return Date.parse(SiteClock.offsetIn(text) ? text : `${text}Z`);
  }

  static label(text) {
    return text.replace("T", " ").replace(/(\d\d:\d\d):00(?=$|[+-])/, "$1");
  }

  // `times` are the service's, in order. They show where the offset changes.
  constructor(times) {
    this.changes = times
      .filter((text, at) => !at || SiteClock.offsetIn(text) !== SiteClock.offsetIn(times[at - 1]))
      .map((text) => {
        const from = SiteClock.instant(text);
        return { from, name: SiteClock.offsetIn(text), ahead: Date.parse(`${text.slice(0, 19)}Z`) - from };
      });
  }

  offsetAt(instant) {
    return this.changes.findLast(({ from }) => from <= instant) ?? this.changes[0];
  }

  wall(instant) {
    return instant + this.offsetAt(instant).ahead;
  }

  text(instant) {
    return SiteClock.label(new Date(this.wall(instant)).toISOString().slice(0, 19) + this.offsetAt(instant).name);
  }

  // At most about `most` round times, with their labels.
  ticks(begin, end, most) {
    const least = (end - begin) / most, found = [];
    const fromWall = (wall) => wall - this.offsetAt(wall - this.offsetAt(wall).ahead).ahead;
    const unit = [1e3, 10e3, MINUTE, 5 * MINUTE, 10 * MINUTE, 30 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY, 14 * DAY].find((one) => one >= least);
    const months = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600].find((one) => one * 31 * DAY >= least) ?? 1200;
    if (unit) {
      const stride = Math.min(unit, 5 * MINUTE);
      for (let at = Math.ceil(begin / stride) * stride; at <= end; at += stride) if (this.wall(at) % unit === 0) found.push(at);
    } else {
      const year = new Date(begin).getUTCFullYear();
      for (let month = Math.floor((year * 12) / months) * months, at; (at = fromWall(Date.UTC(1970, month - 1970 * 12))) <= end; month += months) {
        if (at >= begin) found.push(at);
      }
    }
    const format = (at, parts) => new Date(this.wall(at)).toLocaleString("en-GB", { timeZone: "UTC", ...parts });
    const lines = found.map((at) => {
      if (!unit) return [format(at, months < 12 ? { month: "short" } : { year: "numeric" }), months < 12 ? format(at, { year: "numeric" }) : ""];
      if (unit >= DAY) return [format(at, { day: "numeric", month: "short" }), format(at, { year: "numeric" })];
      return [format(at, { timeStyle: unit < MINUTE ? "medium" : "short" }), format(at, { dateStyle: "medium" })];
    });
    return { tickvals: found, ticktext: lines.map(([top, below], at) => (below === lines[at - 1]?.[1] ? top : `${top}<br>${below}`)) };
  }
}
