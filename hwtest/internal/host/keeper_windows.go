package host

import "os"

// A keeper has nothing to do here: the job object ends a driver's processes when the runner dies.
type keeper struct{}

func startKeeper(*os.File, string) *keeper { return nil }

func (*keeper) watch(group) {}

func (*keeper) dismiss() {}
