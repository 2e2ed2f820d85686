using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.Timing;

/// <summary>Merges one run's measurements into the runtime log and the profile.</summary>
internal static class TimingHistory
{
    public static void Record(RunConfig config, Profile measured)
    {
        using var guard = FileLock.Guard(config.ProfilePath);
        var profile = Profile.Read(config.ProfilePath);
        try
        {
            if (measured.Classes.Count > 0)
            {
                RuntimeLog.Update(config.RuntimeLogPath, log => MergeClasses(config, measured, profile, log));
            }
        }
        finally
        {
            // What the next run must know of crashes and failures is kept even if the log cannot be written.
            MergeRun(measured, profile);
            TextFile.Write(config.ProfilePath, profile.Format());
        }
    }

    private static void MergeClasses(RunConfig config, Profile measured, Profile profile, RuntimeLog log)
    {
        var fullRun = measured.Existing.Count > 0;
        var replaced = new HashSet<string>();
        foreach (var (name, time) in measured.Classes)
        {
            if (fullRun || Replaces(time, log.Find(config.AssemblyName, name), profile.Classes.GetValueOrDefault(name)))
            {
                log.Set(config.AssemblyName, name, time.Seconds);
                profile.Classes[name] = time;
                replaced.Add(name);
            }
        }

        if (fullRun)
        {
            log.KeepOnly(config.AssemblyName, measured.Existing.Concat(ClassesOfOtherFrameworks(config)));
            profile.Existing.Clear();
            profile.Existing.UnionWith(measured.Existing);
            Remove(profile.Classes, name => !profile.Existing.Contains(name));
        }

        Remove(profile.Methods, method =>
            TestNames.ClassOfMethod(method) is var name
            && (replaced.Contains(name) || !profile.Classes.ContainsKey(name))
        );
        foreach (var (method, seconds) in measured.Methods)
        {
            profile.Methods.TryAdd(method, seconds);
        }
    }

    private static void MergeRun(Profile measured, Profile profile)
    {
        // A few tests picked by a filter say little of how the whole suite loads the machine.
        if (measured.Classes.Count * 2 > profile.Classes.Count)
        {
            (profile.Overlap, profile.Load, profile.SoloCpus) = (
                measured.Overlap,
                measured.Load,
                measured.SoloCpus ?? profile.SoloCpus
            );
        }

        (profile.Startup, profile.Crashed, profile.Filter) = (
            measured.Startup ?? profile.Startup,
            measured.Crashed,
            measured.Filter
        );
        profile.Failed.Clear();
        profile.Failed.UnionWith(measured.Failed);
    }

    private static void Remove<T>(Dictionary<string, T> entries, Func<string, bool> which) =>
        entries.Keys.Where(which).ToList().ForEach(name => entries.Remove(name));

    /// <summary>A filter may have left out part of a class, whose time must not replace that of a larger part.</summary>
    private static bool Replaces(ClassTime time, double? logged, ClassTime? profiled) =>
        logged is not { } seconds
        || (
            profiled is not null && Math.Abs(profiled.Seconds - seconds) < 0.0015
                ? time.Tests >= profiled.Tests
                : time.Whole
        );

    /// <summary>Target frameworks share an assembly name, and so their lines in a log that the user names.</summary>
    private static IEnumerable<string> ClassesOfOtherFrameworks(RunConfig config) =>
        !config.HasNamedRuntimeLog
            ? []
            : config
                .TargetFrameworks.Where(framework => framework != config.TargetFramework)
                .SelectMany(framework => Profile.Read(config.ProfilePathOf(framework)).Existing);
}
