export const DESK_SCREENS = [];
