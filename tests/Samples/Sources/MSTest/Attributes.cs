global using Microsoft.VisualStudio.TestTools.UnitTesting;
global using TestAttribute = Microsoft.VisualStudio.TestTools.UnitTesting.TestMethodAttribute;

#if !MSTEST4
// Before version 4, class teardown waits for the end of the assembly and its failure lands on whichever test ran last.
[assembly: ClassCleanupExecution(ClassCleanupBehavior.EndOfClass)]
#endif
