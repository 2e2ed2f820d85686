using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Timing;

/// <summary>Merges one run's measurements into the runtime log and the profile.</summary>
internal static class TimingHistory
{
    /// <summary>Both files round to milliseconds, so times that are this close come from one measurement.</summary>
    private const double RoundingTolerance = 0.0015;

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

    public static void Record(RunConfig config, WallTime run)
    {
        using var guard = FileLock.Guard(config.ProfilePath);
        var profile = Profile.Read(config.ProfilePath);
        profile.Walls.Add(run);
        profile.LoggedSeconds = RuntimeLog.Read(config.RuntimeLogPath).Of(config.AssemblyName).Values.Sum();
        TextFile.Write(config.ProfilePath, profile.Format());
    }

    private static void MergeClasses(RunConfig config, Profile measured, Profile profile, RuntimeLog log)
    {
        var isFullRun = measured.ExistingClasses.Count > 0;
        var replaced = new HashSet<string>();
        foreach (var (name, time) in measured.Classes)
        {
            var logged = log.Find(config.AssemblyName, name);
            if (isFullRun || ShouldReplace(time, logged, profile.Classes.GetValueOrDefault(name)))
            {
                log.Set(config.AssemblyName, name, time.Seconds);
                profile.Classes[name] = time;
                replaced.Add(name);
            }
        }

        if (isFullRun)
        {
            DropRemovedClasses(config, measured.ExistingClasses, profile, log);
            profile.Bonds.Clear();
        }

        foreach (var (name, bond) in measured.Bonds)
        {
            profile.Bonds[name] = bond;
        }

        MergeMethods(measured, profile, replaced);
        if (DiagnosticLog.IsOn)
        {
            DiagnosticLog.Write(
                $"times: a {(isFullRun ? "full" : "partial")} run measured {Words.Classes(measured.Classes.Count)}, "
                    + $"of which {replaced.Count} go into {config.RuntimeLogPath}"
            );
        }
    }

    /// <summary>A filter may have left out part of a class. Such a time never replaces that of a larger part.</summary>
    private static bool ShouldReplace(ClassTime time, double? loggedSeconds, ClassTime? profiled)
    {
        if (loggedSeconds is not { } seconds)
        {
            return true;
        }

        // If the logged time is the profile's, the profile tells how many tests it stands for.
        if (profiled is not null && Math.Abs(profiled.Seconds - seconds) < RoundingTolerance)
        {
            return time.Tests >= profiled.Tests;
        }

        return time.Whole;
    }

    private static void DropRemovedClasses(RunConfig config, HashSet<string> existing, Profile profile, RuntimeLog log)
    {
        log.KeepOnly(config.AssemblyName, existing.Concat(ClassesOfOtherFrameworks(config)));
        profile.ExistingClasses.Clear();
        profile.ExistingClasses.UnionWith(existing);
        foreach (var name in profile.Classes.Keys.ToList())
        {
            if (!existing.Contains(name))
            {
                profile.Classes.Remove(name);
            }
        }
    }

    /// <summary>Target frameworks share an assembly name, and so share their lines in a log that is named.</summary>
    private static IEnumerable<string> ClassesOfOtherFrameworks(RunConfig config)
    {
        if (!config.HasNamedRuntimeLog)
        {
            return [];
        }

        return config
            .TargetFrameworks.Where(framework => framework != config.TargetFramework)
            .SelectMany(framework => Profile.Read(config.ProfilePathOf(framework)).ExistingClasses);
    }

    private static void MergeMethods(Profile measured, Profile profile, HashSet<string> replacedClasses)
    {
        var classNames = new ClassNames(profile.Classes.Keys);
        foreach (var method in profile.Methods.Keys.ToList())
        {
            var className = classNames.ClassOfMethod(method);
            if (replacedClasses.Contains(className) || !profile.Classes.ContainsKey(className))
            {
                profile.Methods.Remove(method);
            }
        }

        foreach (var (method, seconds) in measured.Methods)
        {
            profile.Methods.TryAdd(method, seconds);
        }
    }

    private static void MergeRun(Profile measured, Profile profile)
    {
        // A few tests picked by a filter say little of how the whole suite loads the machine.
        var ranMostClasses = measured.Classes.Count * 2 > profile.Classes.Count;
        if (ranMostClasses)
        {
            profile.Overlap = measured.Overlap;
            profile.Load = measured.Load;
            profile.SoloCpus = measured.SoloCpus ?? profile.SoloCpus;
            profile.Workers = measured.Workers;
            profile.Threads = measured.Threads;
            profile.MachineLoad = measured.MachineLoad;
            profile.OtherCpu = measured.OtherCpu;
            profile.HostCpu = measured.HostCpu ?? profile.HostCpu;
            profile.RelayCpu = measured.RelayCpu ?? profile.RelayCpu;
            profile.Discovery = measured.Discovery ?? profile.Discovery;
        }

        profile.Startup = measured.Startup ?? profile.Startup;
        profile.Crashed = measured.Crashed;
        profile.Filter = measured.Filter;
        profile.Failed.Clear();
        profile.Failed.UnionWith(measured.Failed);
    }
}
