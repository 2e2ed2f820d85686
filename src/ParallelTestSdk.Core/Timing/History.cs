namespace ParallelTestSdk.Core;

/// <summary>Merges one run's measurements into the runtime log and the profile.</summary>
internal static class History
{
    public static void Record(RunConfig config, Profile measured)
    {
        using var guard = FileLock.Guard(config.ProfilePath);
        var profile = Profile.Read(config.ProfilePath);
        var fullRun = measured.Existing.Count > 0;
        RuntimeLog.Update(config.RuntimeLogPath, log =>
        {
            foreach (var (name, time) in measured.Classes)
            {
                if (fullRun || Replaces(time, log.Find(config.AssemblyName, name), profile.Classes.GetValueOrDefault(name)))
                {
                    log.Set(config.AssemblyName, name, time.Seconds);
                    profile.Classes[name] = time;
                }
            }

            if (fullRun)
            {
                log.KeepOnly(config.AssemblyName, measured.Existing.Concat(ClassesOfOtherFrameworks(config)));
            }
        });

        if (fullRun)
        {
            profile.Existing.Clear();
            profile.Existing.UnionWith(measured.Existing);
            profile.Classes.Keys.Where(name => !profile.Existing.Contains(name)).ToList().ForEach(name => profile.Classes.Remove(name));
        }

        profile.Startup = measured.Startup ?? profile.Startup;
        TextFile.Write(config.ProfilePath, profile.Format());
    }

    /// <summary>A filter may have left out part of a class, whose time must not replace that of a larger part.</summary>
    private static bool Replaces(ClassTime time, double? logged, ClassTime? profiled) =>
        logged is not { } seconds || (profiled is not null && Math.Abs(profiled.Seconds - seconds) < 0.0015 ? time.Tests >= profiled.Tests : time.Whole);

    /// <summary>Target frameworks share an assembly name, and so their lines in a log that the user names.</summary>
    private static IEnumerable<string> ClassesOfOtherFrameworks(RunConfig config) => config["ParallelRuntimeLog"].Length == 0
        ? []
        : config["TargetFrameworks"].Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Where(framework => framework != config["TargetFramework"])
            .SelectMany(framework => Profile.Read(config.ProfilePathOf(framework)).Existing);
}
