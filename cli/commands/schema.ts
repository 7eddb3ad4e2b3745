import { Argument, type Command } from 'commander';
import { z } from 'zod';
import { settingsFileSchema } from '../../data/settings/schema.js';
import { print } from '../output.js';

export function addSchema(program: Command): void {
  program
    .command('schema')
    .description('print the JSON Schema of a case file or a settings file, for an editor')
    .addArgument(new Argument('<file>', 'the kind of file').choices(['case', 'settings']))
    .action(async (file: string) => {
      const { caseJsonSchema } = await import('../../data/case/schema.js');
      const schema = file === 'case' ? caseJsonSchema() : z.toJSONSchema(settingsFileSchema, { io: 'input' });
      await print({ json: true }, schema, String);
    });
}
