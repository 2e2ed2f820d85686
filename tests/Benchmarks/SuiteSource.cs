using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text;

namespace ParallelTestSdk.Benchmarks;

/// <summary>Generates a suite's project file and its C# code.</summary>
internal static class SuiteSource
{
    private static readonly Lazy<double> StepsPerSecond = new(MeasureStepsPerSecond);

    public static string Project(Suite suite)
    {
        string[] packages = suite.Framework switch
        {
            Framework.NUnit => ["NUnit", "NUnit3TestAdapter"],
            Framework.Xunit => ["xunit", "xunit.runner.visualstudio"],
            Framework.Xunit3 when suite.UnderMtp => ["xunit.v3"],
            Framework.Xunit3 => ["xunit.v3.mtp-off", "xunit.runner.visualstudio"],
            _ => ["MSTest.TestFramework", "MSTest.TestAdapter"],
        };

        string[] allPackages = [.. packages, "Microsoft.NET.Test.Sdk", "ParallelTestSdk"];
        var references = string.Concat(allPackages.Select(name => $"<PackageReference Include=\"{name}\" />"));

        // The test host blocks threads of the pool. Without more of them, xUnit would mostly use only one of two CPUs.
        var needsMoreThreads = suite is { Framework: Framework.Xunit, IsCpuBound: true };
        var minThreads = needsMoreThreads ? $"{4 * Environment.ProcessorCount}" : "";
        return $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <TargetFramework>net10.0</TargetFramework>
                <OutputType>Exe</OutputType>
                <EnableMSTestRunner>{suite.UnderMtp}</EnableMSTestRunner>
                <ThreadPoolMinThreads>{minThreads}</ThreadPoolMinThreads>
                <Optimize>true</Optimize>
                <RunAnalyzers>false</RunAnalyzers>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup>
                {references}
              </ItemGroup>
            </Project>
            """;
    }

    public static string Code(Suite suite)
    {
        var (frameworkNamespace, classAttribute, testAttribute) = suite.Framework switch
        {
            Framework.NUnit => ("NUnit.Framework", "", "[Test]"),
            Framework.MSTest => ("Microsoft.VisualStudio.TestTools.UnitTesting", "[TestClass]", "[TestMethod]"),
            _ => ("Xunit", "", "[Fact]"),
        };
        var code = new StringBuilder(
            $$"""
            using System;
            using {{frameworkNamespace}};
            namespace Bench;
            static class Work
            {
                public static ulong Sink;
                public static void Wait(int milliseconds)
                {
                    if (Environment.GetEnvironmentVariable("HOST_IDS") is { } folder) System.IO.File.WriteAllText($"{folder}/{Environment.ProcessId}", "");
                    System.Threading.Thread.Sleep(milliseconds);
                }
                [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
                public static void Compute(long steps) { ulong x = 1; while (steps-- > 0) x = (x ^ (x >> 7)) * 6364136223846793005; Sink = x; }
            }

            """
        );
        foreach (var (classIndex, suiteClass) in suite.Classes.Index())
        {
            code.Append($"{classAttribute} public class {Suite.ClassName(classIndex)} {{\n");
            if (suiteClass.FixtureSeconds > 0)
            {
                var setUp = StatementThatTakes(suiteClass.FixtureSeconds, suite);
                code.Append($"[OneTimeSetUp] public void SetUp() {{ {setUp} }}\n");
            }

            foreach (var (testIndex, seconds) in suiteClass.TestSeconds.Index())
            {
                var body = StatementThatTakes(seconds, suite);
                code.Append($"{testAttribute} public void T{testIndex}() {{ {body} }}\n");
            }

            code.Append("}\n");
        }

        return code.ToString();
    }

    private static string StatementThatTakes(double seconds, Suite suite)
    {
        if (seconds == 0)
        {
            return "";
        }

        if (suite.IsCpuBound)
        {
            var steps = (long)(seconds * StepsPerSecond.Value);
            return $"Work.Compute({steps});";
        }

        var milliseconds = (int)Math.Round(seconds * 1000);
        return $"Work.Wait({milliseconds});";
    }

    /// <summary>Times the same loop as the generated <c>Work.Compute</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double MeasureStepsPerSecond()
    {
        const long Steps = 500_000_000;
        var clock = Stopwatch.StartNew();
        var x = 1UL;
        for (var left = Steps; left > 0; left--)
        {
            x = (x ^ (x >> 7)) * 6364136223846793005;
        }

        // Using x keeps the compiler from removing the loop.
        return (Steps + (long)(x & 1)) / clock.Elapsed.TotalSeconds;
    }
}
