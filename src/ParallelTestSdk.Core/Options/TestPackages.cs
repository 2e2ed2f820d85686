using System.Text.Json;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.Options;

/// <summary>A package as the project's restore resolved it.</summary>
internal sealed record TestPackage(string Name, string Version)
{
    public override string ToString() => $"{Name} {Version}";
}

/// <summary>
/// The project's test platform, framework and adapter. They are read from NuGet's project.assets.json, since deps.json
/// leaves out the adapters, and the project's own references leave out what a metapackage or an SDK brings.
/// </summary>
internal static class TestPackages
{
    public const string TestSdk = "Microsoft.NET.Test.Sdk";
    public const string TestHost = "Microsoft.TestPlatform.TestHost";
    public const string Mtp = "Microsoft.Testing.Platform";
    public const string Xunit2 = "xunit.extensibility.core";
    public const string Xunit3 = "xunit.v3.extensibility.core";
    public const string XunitAdapter = "xunit.runner.visualstudio";
    public const string NUnit = "NUnit";
    public const string NUnitAdapter = "NUnit3TestAdapter";
    public const string MSTest = "MSTest.TestFramework";
    public const string MSTestAdapter = "MSTest.TestAdapter";
    public const string TUnit = "TUnit.Engine";

    private static readonly string[] Frameworks =
    [
        Xunit2,
        Xunit3,
        XunitAdapter,
        NUnit,
        NUnitAdapter,
        MSTest,
        MSTestAdapter,
        TUnit,
    ];

    /// <summary>Such as "Microsoft.NET.Test.Sdk 16.7.1, NUnit 3.13.3, NUnit3TestAdapter 3.17.0".</summary>
    public static string Describe(RunConfig config)
    {
        var packages = Read(config);
        return packages.Count > 0 ? string.Join(", ", packages) : "unknown versions";
    }

    /// <returns>The run's platform, then the frameworks and adapters. None if the file cannot be read.</returns>
    public static List<TestPackage> Read(RunConfig config)
    {
        try
        {
            using var file = File.OpenRead(config.AssetsFile);
            using var assets = JsonDocument.Parse(file);
            var restored = Restored(assets.RootElement, config.TargetFramework);
            var packages = new List<TestPackage>();
            foreach (var name in (string[])[Platform(config, restored), .. Frameworks])
            {
                if (restored.TryGetValue(name, out var version))
                {
                    packages.Add(new TestPackage(UsualName(name), version));
                }
            }

            return packages;
        }
        catch (Exception error) when (IsUnreadable(error))
        {
            DiagnosticLog.Swallowed(error);
            return [];
        }
    }

    /// <summary>The name under which users know a package that they get through another.</summary>
    public static string UsualName(string package) =>
        package switch
        {
            Xunit2 => "xunit",
            Xunit3 => "xunit.v3",
            TUnit => "TUnit",
            _ => package,
        };

    private static bool IsUnreadable(Exception error) =>
        error
            is IOException
                or UnauthorizedAccessException
                or ArgumentException
                or JsonException
                or InvalidOperationException
                or KeyNotFoundException;

    private static string Platform(RunConfig config, Dictionary<string, string> restored)
    {
        if (config.UsesTestingPlatform)
        {
            return Mtp;
        }

        return restored.ContainsKey(TestSdk) ? TestSdk : TestHost;
    }

    /// <returns>The version of each package of one target framework.</returns>
    private static Dictionary<string, string> Restored(JsonElement assets, string framework)
    {
        var versions = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        if (FindTarget(assets.GetProperty("targets"), framework) is not { } target)
        {
            return versions;
        }

        foreach (var library in target.EnumerateObject())
        {
            // A project of the same name, as in a framework's own repository, has a version that means nothing.
            var isPackage = library.Value.GetProperty("type").ValueEquals("package");
            if (isPackage && library.Name.Split('/') is [var name, var version])
            {
                versions[name] = version;
            }
        }

        return versions;
    }

    /// <summary>
    /// NuGet may add a system's version to the name, as in <c>net8.0-windows7.0</c>, and lists each target again for
    /// each runtime, after a slash.
    /// </summary>
    private static JsonElement? FindTarget(JsonElement targets, string framework)
    {
        var candidates = new List<JsonElement>();
        JsonElement? withLongerName = null;
        foreach (var target in targets.EnumerateObject())
        {
            if (target.Name.Equals(framework, StringComparison.OrdinalIgnoreCase))
            {
                return target.Value;
            }

            if (target.Name.Contains('/'))
            {
                continue;
            }

            candidates.Add(target.Value);
            if (target.Name.StartsWith(framework, StringComparison.OrdinalIgnoreCase))
            {
                withLongerName ??= target.Value;
            }
        }

        return candidates.Count == 1 ? candidates[0] : withLongerName;
    }
}
