using System.Collections;
using System.Reflection;
using TraitTable = System.Collections.Generic.IReadOnlyDictionary<
    string,
    System.Collections.Generic.IReadOnlyCollection<string>
>;

namespace ParallelTestSdk.MtpBridge.Upstream;

/// <summary>The way from xUnit v3's framework to its configuration and its filters.</summary>
internal sealed class XunitMembers : MemberTable
{
    private const int FirstMajorWithParallelMode = 4;

    /// <param name="adapter">The assembly of xUnit's framework for MTP.</param>
    public XunitMembers(Assembly adapter)
    {
        var framework = FindType(adapter, "Xunit.MicrosoftTestingPlatform.TestPlatformTestFramework");
        ProjectAssembly = Find<object>(framework, "projectAssembly");
        Configuration = Find<object>(ProjectAssembly.Type, "Configuration");

        Filters = FindWritable<object>(Configuration.Type, "Filters");
        NewFilters = FindConstructor(Filters.Type);
        SimpleFilters = Find<object>(Filters.Type, "simpleFilters");
        BaseFilter = Find<object>(SimpleFilters.Type, "baseFilter");
        FilterList = Find<IList>(BaseFilter.Type, "Filters");

        FilterMethod = FindMethod(FindInterface(Filters.Type, "ITestCaseFilter"), "Filter", parameters: 2);
        var testCase = FilterMethod.GetParameters()[1].ParameterType;
        Uid = Find<string>(testCase, "UniqueID");
        ClassName = Find<string>(testCase, "TestClassName");
        MethodName = Find<string>(testCase, "TestMethodName");
        DisplayName = Find<string>(testCase, "TestCaseDisplayName");
        Traits = Find<TraitTable>(testCase, "Traits");

        SynchronousReporting = FindWritable<bool?>(Configuration.Type, "SynchronousMessageReporting");
        if (adapter.GetName().Version!.Major >= FirstMajorWithParallelMode)
        {
            Parallelism = FindWritable<object>(Configuration.Type, "ParallelMode");
            var modes = Nullable.GetUnderlyingType(Parallelism.Type) ?? Parallelism.Type;
            NoParallelism = Find<Enum>(modes, "None").Get(owner: null)!;
        }
        else
        {
            Parallelism = FindWritable<bool?>(Configuration.Type, "ParallelizeTestCollections");
            NoParallelism = false;
        }
    }

    public Member ProjectAssembly { get; }

    public Member Configuration { get; }

    public Member Filters { get; }

    public ConstructorInfo NewFilters { get; }

    public Member SimpleFilters { get; }

    public Member BaseFilter { get; }

    public Member FilterList { get; }

    /// <summary><c>bool ITestCaseFilter.Filter(string assemblyName, ITestCaseMetadata testCase)</c></summary>
    public MethodInfo FilterMethod { get; }

    public Member Uid { get; }

    public Member ClassName { get; }

    public Member MethodName { get; }

    public Member DisplayName { get; }

    public Member Traits { get; }

    public Member SynchronousReporting { get; }

    public Member Parallelism { get; }

    /// <summary>The value of <see cref="Parallelism"/> that runs one test at a time.</summary>
    public object NoParallelism { get; }

    /// <param name="framework">The assembly of the framework that is in use.</param>
    public static bool IsAdapter(Assembly framework) =>
        framework.GetName().Name!.StartsWith("xunit.v3.", StringComparison.Ordinal);

    public string UidOf(object testCase) => (string)Uid.Get(testCase)!;

    /// <summary><c>Namespace.Class.Method</c>.</summary>
    public string MethodOf(object testCase) => $"{ClassName.Get(testCase)}.{MethodName.Get(testCase)}";

    public TraitTable TraitsOf(object testCase) => (TraitTable)Traits.Get(testCase)!;
}
