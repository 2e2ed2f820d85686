using System.Reflection;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>
/// Makes TUnit's list of tests the list of those that it would run, and adds what binds them. Both come from its public
/// <c>TestDiscoveryContext</c>, which knows the constraints of derived attributes and event receivers too.
/// </summary>
internal sealed class TUnitListing
{
    private object? discovery;

    /// <summary>Call it while TUnit publishes a test, since the context flows with its code.</summary>
    public void Observe() =>
        discovery ??= Type.GetType("TUnit.Core.TestDiscoveryContext, TUnit.Core")
            ?.GetProperty("Current", BindingFlags.Public | BindingFlags.Static | BindingFlags.DeclaredOnly)
            ?.GetValue(null);

    /// <param name="filtered">With a filter, TUnit has itself decided which explicit tests to list.</param>
    public List<Listed> Complete(List<Listed> listed, bool filtered)
    {
        if (listed.Count == 0 || listed.Exists(test => test.Fault is not null))
        {
            return listed;
        }

        var contexts = (discovery ?? throw new MissingMemberException("TestDiscoveryContext", "Current"))
            .Items("AllTests")
            .DistinctBy(context => context.Get("Metadata.TestDetails.TestId"))
            .ToDictionary(context => (string)context.Get("Metadata.TestDetails.TestId")!);
        var tests = listed.FindAll(test => filtered || !IsExplicit(contexts[test.Uid].Get("Metadata.TestDetails")!));
        var byUid = tests.DistinctBy(test => test.Uid).ToDictionary(test => test.Uid);

        // A run takes in what its tests depend on, whatever the filter says; so the list grows as it is read.
        for (var index = 0; index < tests.Count; index++)
        {
            var (test, context) = (tests[index], contexts[tests[index].Uid]);
            AddMarkers(test, context);
            foreach (var details in context.Items("Dependencies.DependsOn"))
            {
                var uid = (string)details.Get("TestId")!;
                if (!byUid.TryGetValue(uid, out var needed))
                {
                    var type = (Type)details.Get("ClassType")!;
                    tests.Add(
                        byUid[uid] = needed =
                            new(
                                uid,
                                (string)contexts[uid].Get("Metadata.DisplayName")!,
                                type.ToString(),
                                (string)details.Get("MethodName")!
                            )
                    );
                }

                test.Needs.Add($"DependsOn {needed.Class}");
                needed.Needs.Add($"DependsOn {needed.Class}");
            }
        }

        return tests;
    }

    private static bool IsExplicit(object details) =>
        details
            .Items("AttributesByType.Keys")
            .Cast<Type>()
            .Concat(
                ((Type)details.Get("ClassType")!)
                    .GetCustomAttributes(inherit: true)
                    .Select(attribute => attribute.GetType())
            )
            .Any(type => type.FullName == "TUnit.Core.ExplicitAttribute");

    /// <summary>As in the other frameworks, a marker on the whole assembly only limits the threads of each host.</summary>
    private static void AddMarkers(Listed test, object context)
    {
        var (constraints, limiter) = (
            context.Items("Parallelism.Constraints").ToList(),
            context.Get("Parallelism.Limiter")?.GetType()
        );
        if (constraints.Count == 0 && limiter is null)
        {
            return;
        }

        var ofAssembly = ((Type)context.Get("Metadata.TestDetails.ClassType")!).Assembly.GetCustomAttributesData();
        var keyed = constraints
            .Where(constraint => constraint.Has("NotInParallelConstraintKeys"))
            .Select(constraint => constraint.Items("NotInParallelConstraintKeys").ToList())
            .ToList();
        var groups = constraints
            .Where(constraint => constraint.Has("Group"))
            .Select(constraint => $"the TUnit ParallelGroup {constraint.Get("Group")}")
            .ToList();
        test.Markers.AddRange([.. keyed.SelectMany(keys => keys).Select(key => $"NotInParallel {key}"), .. groups]);
        if (
            limiter is not null
            && !ofAssembly.Any(attribute => attribute.AttributeType.GenericTypeArguments.Contains(limiter))
        )
        {
            test.Markers.Add($"ParallelLimiter {limiter.Name}");
        }

        var aloneByAssembly = ofAssembly.Count(attribute =>
            attribute.AttributeType.Name == "NotInParallelAttribute" && attribute.ConstructorArguments.Count == 0
        );
        if (groups.Count > 0 || keyed.Count(keys => keys.Count == 0) > aloneByAssembly)
        {
            // NUnit's word for it, which the planner knows.
            test.Traits.AddRange(["ParallelScope", "None"]);
        }
    }
}
