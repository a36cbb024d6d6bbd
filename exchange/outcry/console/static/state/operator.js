// The operator's lists. No event tells of a held order, so they are read afresh every second.

export class OperatorLists {
  held = [];
  members = [];
  alerts = [];

  async read(api) {
    [this.held, this.members, this.alerts] = await Promise.all([
      api.list(["held"], 2000),
      api.list(["members"]),
      api.list(["alerts"], 100),
    ]);
  }
}
