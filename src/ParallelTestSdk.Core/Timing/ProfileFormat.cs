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
