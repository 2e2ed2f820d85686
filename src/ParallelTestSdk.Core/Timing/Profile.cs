using System.Globalization;
using System.Text;

namespace ParallelTestSdk.Core;

/// <param name="Seconds">Wall time, with the fixture.</param>
/// <param name="Whole">All of the class's test methods ran.</param>
internal sealed record ClassTime(double Seconds, double FixtureSeconds, double CpuSeconds, long PeakBytes, int Tests, bool Whole);

/// <summary>
/// What this machine measured beyond the runtime log, which stays one number a class so that people can read and
/// merge it. Tab-separated lines that each start with their kind; a reader skips those that it does not know.
/// </summary>
internal sealed class Profile
{
    private const string Header = "# ParallelTestSdk profile, format 1";

    public Dictionary<string, ClassTime> Classes { get; } = [];

    /// <summary>The classes that the last full run found. Empty in the measurements of any other run.</summary>
    public HashSet<string> Existing { get; } = [];

    /// <summary>Seconds from a host's request to its first test.</summary>
    public double? Startup { get; set; }

    /// <summary>A profile only tunes a run, so one that cannot be read is an empty one.</summary>
    public static Profile Read(string path)
    {
        try
        {
            return Parse(File.Exists(path) ? TextFile.Read(path) : "");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or UserErrorException or FormatException or OverflowException)
        {
            return new();
        }
    }

    public static Profile Parse(string text)
    {
        static double Number(string field) => double.Parse(field, CultureInfo.InvariantCulture) is >= 0 and < 1e15 and var value ? value : throw new FormatException();
        var profile = new Profile();
        foreach (var line in text.Split('\n'))
        {
            switch (line.TrimEnd('\r').Split('\t'))
            {
                case ["startup", var seconds, ..]:
                    profile.Startup = Number(seconds);
                    break;
                case ["exists", var name, ..]:
                    profile.Existing.Add(name);
                    break;
                case ["class", var name, var seconds, var fixture, var cpu, var peak, var tests, var extent, ..]:
                    profile.Classes[name] = new(Number(seconds), Number(fixture), Number(cpu), (long)Number(peak), (int)Number(tests), extent == "whole");
                    break;
            }
        }

        return profile;
    }

    public string Format()
    {
        var text = new StringBuilder(Header).Append('\n');
        var invariant = CultureInfo.InvariantCulture;
        if (Startup is { } startup)
        {
            text.Append(invariant, $"startup\t{startup:0.000}\n");
        }

        text.Append("# class\tname\twall s\tfixture s\tCPU s\tpeak bytes\ttests\textent\n");
        foreach (var (name, time) in Classes.OrderBy(entry => entry.Key, StringComparer.Ordinal))
        {
            text.Append(invariant, $"class\t{name}\t{time.Seconds:0.000}\t{time.FixtureSeconds:0.000}\t{time.CpuSeconds:0.000}\t{time.PeakBytes}\t{time.Tests}\t{(time.Whole ? "whole" : "part")}\n");
        }

        return text.AppendJoin("", Existing.Order(StringComparer.Ordinal).Select(name => $"exists\t{name}\n")).ToString();
    }
}
