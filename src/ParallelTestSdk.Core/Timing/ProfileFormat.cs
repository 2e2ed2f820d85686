using System.Globalization;
using System.Text;

namespace ParallelTestSdk.Core.Timing;

/// <summary>
/// The text of a <see cref="Profile"/>: tab-separated lines that each start with their kind. A reader skips the kinds
/// and the trailing fields that it does not know.
/// </summary>
internal static class ProfileFormat
{
    private const string Header = "# ParallelTestSdk profile, format 1";
    private const string NoTime = "-";
    private const double MaxNumber = 1e15;

    /// <exception cref="FormatException">A number is damaged.</exception>
    public static Profile Parse(string text)
    {
        var profile = new Profile();
        foreach (var line in text.Split('\n'))
        {
            ParseLine(line.TrimEnd('\r').Split('\t'), profile);
        }

        return profile;
    }

    public static string Format(Profile profile)
    {
        var text = new StringBuilder(Header).Append('\n');
        AppendNumber(text, "startup", profile.Startup);
        AppendNumber(text, "overlap", profile.Overlap);
        AppendNumber(text, "load", profile.Load);
        AppendNumber(text, "solo", profile.SoloCpus);
        AppendNumber(text, "workers", profile.Workers);
        AppendNumber(text, "threads", profile.Threads);
        AppendNumber(text, "discovery", profile.Discovery);
        AppendNumber(text, "host-cpu", profile.HostCpu);
        AppendNumber(text, "relay-cpu", profile.RelayCpu);
        AppendNumber(text, "other-cpu", profile.OtherCpu);
        AppendNumber(text, "machine-load", profile.MachineLoad);
        AppendNumber(text, "logged", profile.LoggedSeconds);
        AppendWalls(text, profile.Walls);
        if (profile.Crashed)
        {
            text.Append("crashed\n");
        }

        if (!string.IsNullOrEmpty(profile.Filter))
        {
            text.Append(CultureInfo.InvariantCulture, $"filter\t{profile.Filter}\n");
        }

        text.Append("# class\tname\twall s\tfixture s\tCPU s\tpeak bytes\ttests\textent\n");
        foreach (var (name, time) in profile.Classes.OrderBy(entry => entry.Key, StringComparer.Ordinal))
        {
            var extent = time.Whole ? "whole" : "part";
            text.Append(
                CultureInfo.InvariantCulture,
                $"class\t{name}\t{time.Seconds:0.000}\t{time.FixtureSeconds:0.000}\t{time.CpuSeconds:0.000}"
                    + $"\t{time.PeakBytes}\t{time.Tests}\t{extent}\n"
            );
        }

        foreach (var (name, seconds) in profile.Methods.OrderBy(entry => entry.Key, StringComparer.Ordinal))
        {
            text.Append(CultureInfo.InvariantCulture, $"method\t{name}\t{seconds:0.000}\n");
        }

        foreach (var (name, bond) in profile.Bonds.OrderBy(entry => entry.Key, StringComparer.Ordinal))
        {
            text.Append(
                CultureInfo.InvariantCulture,
                $"bond\t{name}\t{bond.Unit}\t{(bond.Alone ? "alone" : "beside")}\n"
            );
        }

        AppendNames(text, "failed", profile.Failed);
        AppendNames(text, "exists", profile.ExistingClasses);
        return text.ToString();
    }

    private static void ParseLine(string[] fields, Profile profile)
    {
        switch (fields)
        {
            case ["startup", var seconds, ..]:
                profile.Startup = ParseNumber(seconds);
                break;
            case ["overlap", var classes, ..]:
                profile.Overlap = ParseNumber(classes);
                break;
            case ["load", var fraction, ..]:
                profile.Load = ParseNumber(fraction);
                break;
            case ["solo", var cpus, ..]:
                profile.SoloCpus = ParseNumber(cpus);
                break;
            case ["workers", var count, ..]:
                profile.Workers = ParseCount(count);
                break;
            case ["threads", var count, ..]:
                profile.Threads = ParseCount(count);
                break;
            case ["discovery", var seconds, ..]:
                profile.Discovery = ParseNumber(seconds);
                break;
            case ["host-cpu", var seconds, ..]:
                profile.HostCpu = ParseNumber(seconds);
                break;
            case ["relay-cpu", var seconds, ..]:
                profile.RelayCpu = ParseNumber(seconds);
                break;
            case ["other-cpu", var seconds, ..]:
                profile.OtherCpu = ParseNumber(seconds);
                break;
            case ["machine-load", var fraction, ..]:
                profile.MachineLoad = ParseNumber(fraction);
                break;
            case ["logged", var seconds, ..]:
                profile.LoggedSeconds = ParseNumber(seconds);
                break;
            case ["bond", var name, var unit, var place, ..]:
                profile.Bonds[name] = new ClassBond(unit, Alone: place == "alone");
                break;
            case ["wall", var request, var workers, var seconds, var tests, var classSeconds, var place, ..]:
                var run = new WallTime(
                    request,
                    (int)ParseNumber(workers),
                    seconds == NoTime ? null : ParseNumber(seconds)
                )
                {
                    Tests = (int)ParseNumber(tests),
                    ClassSeconds = ParseNumber(classSeconds),
                    HadNeighbours = place == "beside",
                };
                profile.Walls.Runs.Add(run);
                break;
            case ["crashed", ..]:
                profile.Crashed = true;
                break;
            case ["filter", var digest, ..]:
                profile.Filter = digest;
                break;
            case ["method", var name, var seconds, ..]:
                profile.Methods[name] = ParseNumber(seconds);
                break;
            case ["failed", var name, ..]:
                profile.Failed.Add(name);
                break;
            case ["exists", var name, ..]:
                profile.ExistingClasses.Add(name);
                break;
            case ["class", var name, var seconds, var fixture, var cpu, var peak, var tests, var extent, ..]:
                profile.Classes[name] = new ClassTime(
                    Seconds: ParseNumber(seconds),
                    FixtureSeconds: ParseNumber(fixture),
                    CpuSeconds: ParseNumber(cpu),
                    PeakBytes: (long)ParseNumber(peak),
                    Tests: (int)ParseNumber(tests),
                    Whole: extent == "whole"
                );
                break;
        }
    }

    private static double ParseNumber(string field)
    {
        var value = double.Parse(field, CultureInfo.InvariantCulture);
        if (value is not (>= 0 and < MaxNumber))
        {
            throw new FormatException();
        }

        return value;
    }

    private static int ParseCount(string field) => (int)Math.Clamp(ParseNumber(field), 1, int.MaxValue);

    private static void AppendWalls(StringBuilder text, WallHistory walls)
    {
        foreach (var run in walls.Runs)
        {
            var seconds = run.Seconds?.ToString("0.000", CultureInfo.InvariantCulture) ?? NoTime;
            var place = run.HadNeighbours ? "beside" : "alone";
            text.Append(
                CultureInfo.InvariantCulture,
                $"wall\t{run.Request}\t{run.Workers}\t{seconds}\t{run.Tests}\t{run.ClassSeconds:0.000}\t{place}\n"
            );
        }
    }

    private static void AppendNumber(StringBuilder text, string kind, double? value)
    {
        if (value is { } number)
        {
            text.Append(CultureInfo.InvariantCulture, $"{kind}\t{number:0.000}\n");
        }
    }

    private static void AppendNames(StringBuilder text, string kind, HashSet<string> names)
    {
        foreach (var name in names.Order(StringComparer.Ordinal))
        {
            text.Append(CultureInfo.InvariantCulture, $"{kind}\t{name}\n");
        }
    }
}
