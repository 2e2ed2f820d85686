using System.Globalization;
using System.Text;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Timing;

/// <param name="Seconds">Wall time, with the fixture.</param>
/// <param name="Whole">All of the class's test methods ran.</param>
internal sealed record ClassTime(
    double Seconds,
    double FixtureSeconds,
    double CpuSeconds,
    long PeakBytes,
    int Tests,
    bool Whole
);

/// <summary>
/// What this machine measured beyond the runtime log, which stays one number a class so that people can read and
/// merge it. Tab-separated lines that each start with their kind; a reader skips those that it does not know.
/// </summary>
internal sealed class Profile
{
    public const double UsualStartup = 0.4;

    private const string Header = "# ParallelTestSdk profile, format 1";

    public Dictionary<string, ClassTime> Classes { get; } = [];

    /// <summary>The classes that the last full run found. Empty in the measurements of any other run.</summary>
    public HashSet<string> Existing { get; } = [];

    /// <summary>The times of the test methods of slow classes, to split them by.</summary>
    public Dictionary<string, double> Methods { get; } = [];

    /// <summary>The test methods that failed when they last ran.</summary>
    public HashSet<string> Failed { get; } = [];

    /// <summary>Seconds from a host's request to its first test: the adapter's start and the assembly's set-up.</summary>
    public double? Startup { get; set; }

    /// <summary>How many classes a host ran at once, on average.</summary>
    public double? Overlap { get; set; }

    /// <summary>The share of the CPUs that the hosts, and the reporting of their results, used while tests ran.</summary>
    public double? Load { get; set; }

    /// <summary>The CPUs that a host used when it last had the machine to itself.</summary>
    public double? SoloCpus { get; set; }

    /// <summary>A host died in the last run, so the next needs the coordinator.</summary>
    public bool Crashed { get; set; }

    /// <summary>The <see cref="Digest"/> of the last run's filter, if that run came to its end.</summary>
    public string? Filter { get; set; }

    /// <summary>The seconds that one more batch costs a worker: start-up, and the host's closing and exit.</summary>
    public double HostCost => (Startup ?? UsualStartup) + 0.15;

    /// <summary>How much later a wave of workers starts to test than the one before, as measured against start-up. A long start-up is mostly waiting.</summary>
    public double WaveCost => Math.Min(2.2 * (Startup ?? UsualStartup), 1.5);

    public static string Digest(string filter) =>
        filter.Length == 0 ? "" : StableHash.Of(filter).ToString("x16", CultureInfo.InvariantCulture);

    /// <summary>A profile only tunes a run, so one that cannot be read is an empty one.</summary>
    public static Profile Read(string path)
    {
        try
        {
            return Parse(File.Exists(path) ? TextFile.Read(path) : "");
        }
        catch (Exception error)
            when (error
                    is IOException
                        or UnauthorizedAccessException
                        or UserErrorException
                        or FormatException
                        or OverflowException
            )
        {
            return new();
        }
    }

    public static Profile Parse(string text)
    {
        static double Number(string field) =>
            double.Parse(field, CultureInfo.InvariantCulture) is >= 0 and < 1e15 and var value
                ? value
                : throw new FormatException();
        var profile = new Profile();
        foreach (var line in text.Split('\n'))
        {
            switch (line.TrimEnd('\r').Split('\t'))
            {
                case ["startup", var seconds, ..]:
                    profile.Startup = Number(seconds);
                    break;
                case ["overlap", var classes, ..]:
                    profile.Overlap = Number(classes);
                    break;
                case ["load", var share, ..]:
                    profile.Load = Number(share);
                    break;
                case ["solo", var cpus, ..]:
                    profile.SoloCpus = Number(cpus);
                    break;
                case ["crashed", ..]:
                    profile.Crashed = true;
                    break;
                case ["filter", var digest, ..]:
                    profile.Filter = digest;
                    break;
                case ["method", var name, var seconds, ..]:
                    profile.Methods[name] = Number(seconds);
                    break;
                case ["failed", var name, ..]:
                    profile.Failed.Add(name);
                    break;
                case ["exists", var name, ..]:
                    profile.Existing.Add(name);
                    break;
                case ["class", var name, var seconds, var fixture, var cpu, var peak, var tests, var extent, ..]:
                    profile.Classes[name] = new(
                        Number(seconds),
                        Number(fixture),
                        Number(cpu),
                        (long)Number(peak),
                        (int)Number(tests),
                        extent == "whole"
                    );
                    break;
            }
        }

        return profile;
    }

    public string Format()
    {
        var text = new StringBuilder(Header).Append('\n');
        var invariant = CultureInfo.InvariantCulture;
        foreach (
            var (kind, value) in (ReadOnlySpan<(string, double?)>)
                [("startup", Startup), ("overlap", Overlap), ("load", Load), ("solo", SoloCpus)]
        )
        {
            text.Append(value is null ? "" : string.Create(invariant, $"{kind}\t{value:0.000}\n"));
        }

        text.Append(Crashed ? "crashed\n" : "").Append(string.IsNullOrEmpty(Filter) ? "" : $"filter\t{Filter}\n");
        text.Append("# class\tname\twall s\tfixture s\tCPU s\tpeak bytes\ttests\textent\n");
        foreach (var (name, time) in Classes.OrderBy(entry => entry.Key, StringComparer.Ordinal))
        {
            text.Append(
                invariant,
                $"class\t{name}\t{time.Seconds:0.000}\t{time.FixtureSeconds:0.000}\t{time.CpuSeconds:0.000}\t{time.PeakBytes}\t{time.Tests}\t{(time.Whole ? "whole" : "part")}\n"
            );
        }

        foreach (var (name, seconds) in Methods.OrderBy(entry => entry.Key, StringComparer.Ordinal))
        {
            text.Append(invariant, $"method\t{name}\t{seconds:0.000}\n");
        }

        text.AppendJoin("", Failed.Order(StringComparer.Ordinal).Select(name => $"failed\t{name}\n"));
        return text.AppendJoin("", Existing.Order(StringComparer.Ordinal).Select(name => $"exists\t{name}\n"))
            .ToString();
    }
}
