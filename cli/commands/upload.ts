import type { Command } from 'commander';
import pMap from 'p-map';
import { messageOf, UserError } from '../../shared/base/errors.ts';
import { countOf, formatCount } from '../../shared/base/wording.ts';
import { classifyUpload, misplacedWarnings } from '../../shared/model/uploads.ts';
import { loadSettings } from '../../shared/pipeline/settings-file.ts';
import { openDeployment } from '../../shared/runtime/aws/deployment.ts';
import { UploadsFolder } from '../../shared/runtime/local/uploads-folder.ts';
import { note, print } from '../support/terminal.ts';

/** What a file depends on goes first, so that little is processed twice. */
const ORDER = ['settings', 'map', 'areas', 'route', 'passages', 'recording', 'log'];

export function register(program: Command): void {
  program
    .command('upload')
    .description('copy a folder of uploads to a deployment; nothing there is deleted')
    .argument('<uploads>', 'folder with maps/, recordings/ and routes/')
    .requiredOption('--stack <name>', 'the deployment')
    .action(async (folder: string, { stack }: { stack: string }) => {
      const source = new UploadsFolder(folder);
      const objects = await source.list('');
      for (const warning of misplacedWarnings(objects)) note(`warning: ${warning}`);
      const groups = ORDER.map((kind) => objects.filter(({ key }) => classifyUpload(key).kind === kind));
      const total = groups.flat().length;
      if (total === 0) throw new UserError(`${folder} has nothing to upload. Check the path.`);
      await loadSettings(source); // refused settings would halt the deployment
      const { uploads } = await openDeployment(stack, note);
      let [done, unchanged] = [0, 0];
      for (const group of groups) {
        const copy = async (object: (typeof group)[number]): Promise<void> => {
          try {
            if (await uploads.copyFrom(source, object)) note(`${++done + unchanged}/${total} ${object.key}`);
            else unchanged++;
          } catch (error) {
            note(`error: ${object.key} was not uploaded: ${messageOf(error)}`);
            process.exitCode = 1;
          }
        };
        await pMap(group, copy, { concurrency: 4 });
      }
      const rest = unchanged > 0 ? `, and left ${formatCount(unchanged)} unchanged` : '';
      print(`Uploaded ${countOf(done, 'file')}${rest}. Follow them with "railtruth status --stack ${stack}".`);
    });
}
