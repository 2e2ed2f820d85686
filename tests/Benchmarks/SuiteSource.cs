using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text;
using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Benchmarks;

/// <summary>A suite's project file and C#.</summary>
internal static class SuiteSource
{
    private static readonly Lazy<double> StepsPerSecond = new(Calibrate);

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

        // The test host blocks pool threads, so that on two CPUs xUnit would mostly compute on one.
        var threads = suite is { Framework: Framework.Xunit, Computes: true }
            ? $"{4 * Environment.ProcessorCount}"
            : "";
        return $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <TargetFramework>net10.0</TargetFramework>
                <OutputType>Exe</OutputType>
                <EnableMSTestRunner>{suite.UnderMtp}</EnableMSTestRunner>
                <ThreadPoolMinThreads>{threads}</ThreadPoolMinThreads>
                <Optimize>true</Optimize>
                <RunAnalyzers>false</RunAnalyzers>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup>
                {string.Concat(
                packages.Concat(["Microsoft.NET.Test.Sdk", "ParallelTestSdk"]).Select(name =>
                    $"<PackageReference Include=\"{name}\" />"
                )
            )}
              </ItemGroup>
            </Project>
            """;
    }

    public static string Code(Suite suite)
    {
        var (space, onClass, onTest) = suite.Framework switch
        {
            Framework.NUnit => ("NUnit.Framework", "", "[Test]"),
            Framework.MSTest => ("Microsoft.VisualStudio.TestTools.UnitTesting", "[TestClass]", "[TestMethod]"),
            _ => ("Xunit", "", "[Fact]"),
        };
        string Take(double seconds) =>
            seconds == 0 ? ""
            : suite.Computes ? $"Work.Compute({(long)(seconds * StepsPerSecond.Value)});"
            : $"Work.Wait({(int)Math.Round(seconds * 1000)});";
        var code = new StringBuilder(
            $$"""
            using System;
            using {{space}};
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
        foreach (var (index, entry) in suite.Classes.Index())
        {
            code.Append($"{onClass} public class {Suite.ClassName(index)} {{\n")
                .Append(entry.Fixture > 0 ? $"[OneTimeSetUp] public void SetUp() {{ {Take(entry.Fixture)} }}\n" : "");
            code.AppendJoin(
                    "",
                    entry.Tests.Select((seconds, test) => $"{onTest} public void T{test}() {{ {Take(seconds)} }}\n")
                )
                .Append("}\n");
        }

        return code.ToString();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Calibrate()
    {
        const long Steps = 500_000_000;
        var (clock, x) = (Stopwatch.StartNew(), 1UL);
        for (var left = Steps; left > 0; left--)
        {
            x = (x ^ (x >> 7)) * 6364136223846793005;
        }

        return (Steps + (long)(x & 1)) / clock.Elapsed.TotalSeconds;
    }
}
